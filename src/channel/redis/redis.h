#pragma once

#include <memory>
#include <optional>
#include <set>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "channel/redis/cluster.h"
#include "channel/redis/link.h"

namespace redirect_guard {

/// The server that holds the keys. In a cluster they share one slot, which this follows from node
/// to node. Failures, error replies among them, throw RedisError.
class Redis {
public:
    /// `cluster` is null for a server that is in none.
    explicit Redis(std::shared_ptr<Link> link, std::shared_ptr<Cluster> cluster = nullptr)
        : cluster_(std::move(cluster)), owner_(std::move(link)) {}

    /// Every key's name is made by this, so that in a cluster they all share one slot.
    [[nodiscard]] std::string key(std::string_view name) const {
        return (cluster_ ? "redirect-guard:{snapshot}:" : "redirect-guard:") + std::string(name);
    }

    Reply run(const Command& command);
    /// False if an ACL or `rename-command` withholds the command.
    bool run_if_allowed(const Command& command);
    /// In one round trip, unless the slot is moving. For a transaction there is `commit`.
    std::vector<Reply> run_all(const std::vector<Command>& commands);
    /// Runs the commands as one transaction; or none, and returns false, if a key under WATCH has
    /// changed or moved. Each command but UNLINK names one key, as its first argument.
    ///
    /// While a slot moves, no transaction can span its keys. Then it holds only the commands for
    /// the watched keys, and the others follow if it succeeds.
    bool commit(const std::vector<Command>& commands);

    /// These two follow no redirection.
    void send(const std::vector<Command>& commands) { owner_->send(commands); }
    /// The next reply or published message, unless Redis is silent for `timeout`.
    std::optional<Reply> receive(Milliseconds timeout) { return owner_->receive(timeout); }

    [[nodiscard]] bool is_in_cluster() const { return cluster_ != nullptr; }
    /// To the server, or to the node that owns the slot.
    [[nodiscard]] Link& link() const { return *owner_; }

private:
    struct Outcome {
        Reply reply;
        std::optional<Redirection> redirection;
    };

    Outcome await_outcome(Link& link) const;
    std::shared_ptr<Link> follow(const Redirection& redirection);
    Reply run_redirected(const Command& command, Redirection redirection);
    void note_watch(const Command& command, const std::shared_ptr<Link>& link);
    bool run_transaction(std::span<const Command> commands);

    std::shared_ptr<Cluster> cluster_;
    std::shared_ptr<Link> owner_;
    /// To the node that the slot is moving to, if any has been named.
    std::shared_ptr<Link> importer_;
    /// Whether a command has been sent there since the last commit began.
    bool slot_is_moving_ = false;
    /// The link that took the last WATCH, and so must take the transaction.
    std::shared_ptr<Link> watcher_;
    std::set<std::string> watched_keys_;
};

}  // namespace redirect_guard
