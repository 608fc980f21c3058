#include "channel/redis/redis.h"

#include <utility>

#include "channel/runtime/channel_limits.h"

namespace redirect_guard {
namespace {

/// While a slot moves, its nodes refuse a command for several keys unless one of them has all.
std::vector<Command> with_one_key_each(const std::vector<Command>& commands) {
    std::vector<Command> singles;
    for (const Command& command : commands) {
        if (command.front() != "UNLINK") {
            singles.push_back(command);
            continue;
        }
        for (const std::string& key : std::span(command).subspan(1)) {
            singles.push_back({"UNLINK", key});
        }
    }
    return singles;
}

}  // namespace

Reply Redis::run(const Command& command) {
    return std::move(run_all({command}).front());
}

bool Redis::run_if_allowed(const Command& command) {
    try {
        run(command);
        return true;
    } catch (const ErrorReply& error) {
        if (error.is_forbidden()) {
            return false;
        }
        throw;
    }
}

std::vector<Reply> Redis::run_all(const std::vector<Command>& commands) {
    const std::shared_ptr<Link> link = owner_;
    link->send(commands);
    std::vector<Outcome> outcomes;
    while (outcomes.size() < commands.size()) {
        outcomes.push_back(await_outcome(*link));
    }
    std::vector<Reply> replies;
    for (std::size_t index = 0; index < commands.size(); ++index) {
        if (auto& [reply, redirection] = outcomes[index]; redirection) {
            replies.push_back(run_redirected(commands[index], *redirection));
        } else {
            note_watch(commands[index], link);
            replies.push_back(std::move(reply));
        }
    }
    return replies;
}

Redis::Outcome Redis::await_outcome(Link& link) const {
    try {
        return {link.await_reply(), std::nullopt};
    } catch (const ErrorReply& error) {
        auto redirection = cluster_ ? redirection_in(error, link.endpoint()) : std::nullopt;
        if (!redirection) {
            throw;
        }
        return {{}, std::move(redirection)};
    }
}

std::shared_ptr<Link> Redis::follow(const Redirection& redirection) {
    std::shared_ptr<Link>& link = redirection.is_lasting ? owner_ : importer_;
    if (!link || to_string(link->endpoint()) != to_string(redirection.node)) {
        link = cluster_->dial(redirection.node);
    }
    slot_is_moving_ = !redirection.is_lasting;
    if (redirection.is_lasting) {
        importer_.reset();
    }
    return link;
}

Reply Redis::run_redirected(const Command& command, Redirection redirection) {
    for (int count = 0; count < channel_limits::max_redirections; ++count) {
        const std::shared_ptr<Link> link = follow(redirection);
        if (!redirection.is_lasting) {
            link->run({"ASKING"});
        }
        link->send({command});
        Outcome outcome = await_outcome(*link);
        if (!outcome.redirection) {
            note_watch(command, link);
            return std::move(outcome.reply);
        }
        redirection = std::move(*outcome.redirection);
    }
    throw RedisError("the cluster's nodes disagree on which of them holds the keys");
}

void Redis::note_watch(const Command& command, const std::shared_ptr<Link>& link) {
    if (command.front() == "WATCH") {
        watcher_ = link;
        watched_keys_.insert(command.begin() + 1, command.end());
    } else if (command.front() == "UNWATCH") {
        watched_keys_.clear();
        if (const auto other = std::exchange(watcher_, nullptr); other && other == importer_) {
            other->run(command);
        }
    }
}

bool Redis::commit(const std::vector<Command>& commands) {
    if (!std::exchange(slot_is_moving_, false)) {
        return run_transaction(commands);
    }
    std::vector<Command> watched;
    std::vector<Command> others;
    for (const Command& command : with_one_key_each(commands)) {
        (watched_keys_.contains(command.at(1)) ? watched : others).push_back(command);
    }
    if (!run_transaction(watched)) {
        return false;
    }
    run_all(others);
    return true;
}

bool Redis::run_transaction(std::span<const Command> commands) {
    const std::shared_ptr<Link> link = watcher_ ? std::exchange(watcher_, nullptr) : owner_;
    watched_keys_.clear();
    std::vector<Command> script;
    if (link == importer_) {
        // Before MULTI, it lasts until EXEC.
        script.push_back({"ASKING"});
    }
    script.push_back({"MULTI"});
    script.insert(script.end(), commands.begin(), commands.end());
    script.push_back({"EXEC"});
    link->send(script);

    std::optional<Redirection> redirection;
    bool ran = false;
    for (std::size_t count = 0; count < script.size(); ++count) {
        try {
            const Outcome outcome = await_outcome(*link);
            ran = !outcome.reply.nil;
            redirection = outcome.redirection ? outcome.redirection : redirection;
        } catch (const ErrorReply& error) {
            // TRYAGAIN: a key has moved since its command was queued.
            if (error.starts_with("TRYAGAIN")) {
                slot_is_moving_ = true;
            } else if (!redirection || !error.starts_with("EXECABORT")) {
                throw;
            }
            ran = false;
        }
    }
    if (redirection) {
        follow(*redirection);
    }
    return ran && !redirection;
}

}  // namespace redirect_guard
