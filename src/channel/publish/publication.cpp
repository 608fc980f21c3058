#include "channel/publish/publication.h"

#include <algorithm>
#include <utility>

#include "channel/messages/bases.h"
#include "channel/messages/version_clock.h"
#include "channel/runtime/channel_limits.h"
#include "snapshot/format.h"

namespace redirect_guard {

Publication::Publication(RedisAddress address, SigningKey key, SnapshotSource& source,
                         ChannelLog log, const ChannelClock& clock, const Flag& stop)
    : key_(key),
      signer_(key.public_key()),
      source_(source),
      log_(std::move(log)),
      clock_(clock),
      database_troubles_(log_),
      clock_troubles_(log_),
      notice_troubles_(log_),
      connector_(std::move(address), clock, stop) {}

Redis& Publication::redis() {
    return redis_ ? *redis_ : redis_.emplace(connector_.connect());
}

Version Publication::publish() {
    try {
        for (int attempt = 0; attempt < channel_limits::max_publish_attempts; ++attempt) {
            if (try_publish() && last_head_) {
                return last_head_->version;
            }
        }
        throw RedisError("the head keeps changing under this publisher");
    } catch (const ErrorReply& error) {
        if (redis_ && error.starts_with("OOM")) {
            note_shortage(*redis_);
        }
        redis_.reset();
        throw;
    } catch (...) {
        redis_.reset();
        throw;
    }
}

void Publication::require_room() {
    if (eviction_.is_too_small()) {
        note_shortage(redis());
        throw RedisTooSmall();
    }
}

void Publication::maintain() {
    if (redis_ && connector_.has_moved(*redis_)) {
        redis_.reset();
    }
    try {
        const std::optional<Head> head = read_head();
        if (last_head_) {
            eviction_.observe(redis(), last_head_->base, tenancy_.place());
        }
        if (eviction_.holds_off()) {
            // Updates go on over the lost base: the edges that are running need no other.
            return;
        }
        if (head && !integrity_check_.step(redis(), *head, tenancy_.place(), signer_, clock_)) {
            damaged_ = head->base.id;
        } else if (head && !fresh_base_.valid() &&
                   (head->chain_updates > channel_limits::max_chain_updates ||
                    head->chain_bytes > channel_limits::max_chain_bytes)) {
            // On a thread and a connection of its own, so that updates go on meanwhile.
            fresh_base_ = std::async(std::launch::async, [this] {
                const std::string table = source_.whole();
                Redis connection = connector_.connect();
                return upload_base(connection, table, key_);
            });
        }
    } catch (const OversizedReply&) {
        redis_.reset();
        damaged_ = last_head_ ? last_head_->base.id : 0;
    } catch (...) {
        redis_.reset();
        throw;
    }
}

/// An edge takes no version below its own, and the others may commit until their edges have heard
/// the call. So the version and the call are made twice.
Version Publication::replace_others() {
    tenancy_.set_replacing(true);
    Version version = 0;
    for (int round = 0; round < 2; ++round) {
        read_head();
        source_.advance_past(tenancy_.highest_version());
        version = publish();
    }
    tenancy_.set_replacing(false);
    return version;
}

/// Nothing, unless it is this installation's under this key. The next commit depends on its staying
/// the same.
std::optional<Head> Publication::read_head() {
    const std::optional<Head> head = tenancy_.watch(redis(), source_.installation());
    // Edges refuse a version far in the future, so the database must not be led there after it.
    if (!head || (is_far_ahead(head->version, 0, clock_) &&
                  is_far_ahead(head->version, source_.version(), clock_))) {
        return std::nullopt;
    }
    last_head_ = head;
    return head;
}

/// A database that is full or read-only still has the truth, so publishing goes on without this.
bool Publication::try_advance(Version floor) {
    try {
        source_.advance_past(floor);
    } catch (const std::exception& error) {
        database_troubles_.report(Severity::warning,
                                  std::string("cannot take a new version: ") + error.what());
        next_advance_ = clock_.now() + channel_limits::advance_retry_delay;
        return false;
    }
    database_troubles_.clear("the database takes new versions again");
    next_advance_ = std::exchange(advanced_once_, true)
                        ? SteadyClock::time_point::max()
                        : clock_.now() + channel_limits::max_clock_lead;
    return true;
}

bool Publication::try_publish() {
    if (clock_.now() >= next_advance_) {
        try_advance(0);
    }
    const std::optional<Head> head = read_head();
    const std::int64_t now = clock_.wall_time();
    if (head && head->base.id != damaged_) {
        const Version version = source_.version();
        if (version == head->version) {
            return try_extend(*head, std::nullopt, now);
        }
        if (version < head->version) {
            tenancy_.note_lead(head->version);
        } else if (const auto changes = small_changes_since(head->version)) {
            return try_extend(*head, changes, now);
        }
    }
    return try_replace(head);
}

bool Publication::try_extend(Head head, const std::optional<Changes>& changes, std::int64_t now) {
    std::vector<Command> commands;
    head.confirmed_at = now;
    if (changes) {
        append_update(commands, head, *changes);
    }
    if (const std::optional<Base> base = take_fresh_base(head)) {
        // The old base's updates stay, for edges that lag.
        commands.push_back({"ZREMRANGEBYSCORE", updates_key(redis(), tenancy_.place()), "-inf",
                            std::to_string(head.base.version)});
        head = {head.version, now, *base, 0, 0};
    }
    return commit(std::move(commands), head);
}

bool Publication::try_replace(const std::optional<Head>& seen) {
    const Version edges_version = last_head_ ? last_head_->version : 0;
    const std::int64_t now = clock_.wall_time();
    const Base base = upload_whole(seen ? seen->version : 0);

    const std::optional<Head> present = read_head();
    if (present && (!seen || present->base.id != seen->base.id)) {
        redis().run({"UNLINK", base.key(redis())});
        return false;
    }
    Head head{base.version, now, base, 0, 0};
    std::vector<Command> commands{{"UNLINK", updates_key(redis(), tenancy_.place())}};
    // With this bridge, an edge that was up to date has no need to download the base.
    if (const auto bridge = edges_version == 0 || edges_version == base.version
                                ? std::nullopt
                                : small_changes_since(edges_version)) {
        append_update(commands, head, *bridge);
    } else if (const auto since = source_.version() == base.version
                                      ? std::nullopt
                                      : small_changes_since(base.version)) {
        append_update(commands, head, *since);
    }
    if ((present && present->version > head.version) || !commit(std::move(commands), head)) {
        redis().run({"UNLINK", base.key(redis())});
        return false;
    }
    log_(Severity::info, "published a whole snapshot, version " + std::to_string(head.version));
    advanced_for_base_ = false;
    std::vector<Base> kept = tenancy_.bases_of_others();
    kept.push_back(base);
    expire_other_bases(redis(), kept);
    eviction_.observe_new(redis(), base, tenancy_.place());
    return true;
}

/// Building a table and taking a version are costly, so neither is repeated for a Redis that is
/// full or read-only.
Base Publication::upload_whole(Version floor) {
    upload_holdoff_.check();
    if (eviction_.holds_off()) {
        require_room();
    }
    redis().run({"SET", probe_key(redis()), "", "XX"});
    // The new base must be newer than whatever an edge holds, or that edge would not take it.
    if (!advanced_for_base_ || source_.version() < floor) {
        advanced_once_ = false;
        advanced_for_base_ = try_advance(floor);
    }
    if (source_.version() < floor) {
        throw std::runtime_error("the database is behind Redis, and cannot be written");
    }
    const std::string table = source_.whole();
    try {
        const Base base = upload_base(redis(), table, key_);
        upload_holdoff_.reset();
        return base;
    } catch (const RedisError&) {
        upload_holdoff_.fail(std::current_exception(), table.size());
        throw;
    }
}

void Publication::append_update(std::vector<Command>& commands, Head& head,
                                const Changes& changes) {
    head.version = read_as<TableHeader>(changes.table.data()).version;
    head.chain_updates += 1;
    head.chain_bytes += changes.table.size();
    commands.push_back({"ZADD", updates_key(redis(), tenancy_.place()),
                        std::to_string(head.version),
                        sign_update(changes.table, changes.versions, key_)});
}

std::optional<Changes> Publication::small_changes_since(Version since) {
    std::optional<Changes> changes = source_.changes_since(since);
    if (changes && changes->table.size() + sizeof(Version) * changes->versions.size() >
                       channel_limits::max_update_bytes) {
        return std::nullopt;
    }
    return changes;
}

/// The base made in the background, once it is ready and if it still belongs on the chain.
std::optional<Base> Publication::take_fresh_base(const Head& head) {
    if (!is_ready(fresh_base_)) {
        return std::nullopt;
    }
    const Base base = fresh_base_.get();
    const bool belongs = base.version > head.base.version && base.version <= head.version;
    return belongs ? std::optional(base) : std::nullopt;
}

/// False if another publisher wrote the head since it was read.
bool Publication::commit(std::vector<Command> commands, const Head& head) {
    tenancy_.add_commands(redis(), commands, head, key_);
    commands.push_back({"PERSIST", head.base.key(redis())});
    if (last_head_ && last_head_->base.id != head.base.id) {
        commands.push_back({"EXPIRE", last_head_->base.key(redis()),
                            std::to_string(channel_limits::replaced_base_lifetime.count())});
    }
    if (!redis().commit(commands)) {
        return false;
    }
    last_head_ = head;
    announce(head.version);
    return true;
}

/// Outside the transaction, which a forbidden command would abort.
void Publication::announce(Version version) {
    if (redis().run_if_allowed({"PUBLISH", notice_channel, std::to_string(version)})) {
        notice_troubles_.clear("sending notices again");
    } else {
        notice_troubles_.report(
            Severity::warning,
            "may not publish to " + std::string(notice_channel) + "; edges will poll");
    }
    if (is_far_ahead(version, 0, clock_)) {
        clock_troubles_.report(Severity::error,
                               "the database's version is far in the future, so edges may refuse "
                               "it: check the clock");
    } else {
        clock_troubles_.clear("the clock has caught up with the database's version");
    }
}

}  // namespace redirect_guard
