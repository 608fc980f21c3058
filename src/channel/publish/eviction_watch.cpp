#include "channel/publish/eviction_watch.h"

#include <algorithm>
#include <utility>

#include "channel/redis/connector.h"
#include "redirect_guard/publisher.h"

namespace redirect_guard {
namespace {

/// A string that soon expires, and exists while a publisher finds Redis too small.
std::string shortage_key(const Redis& redis) {
    return redis.key("too-small");
}

std::uint64_t chunks_of(Redis& redis, const Base& base) {
    return static_cast<std::uint64_t>(redis.run({"HLEN", base.key(redis)}).integer);
}

/// Eviction may take the note too, so this also looks for what it leaves behind.
bool shows_shortage(Redis& redis) {
    if (!redis.run({"GETRANGE", shortage_key(redis), "0", "0"}).text.empty()) {
        return true;
    }
    const Result<SignedHead> opened = open_head(redis.run(head_query(redis)).text);
    try {
        if (opened && chunks_of(redis, opened->head.base) < opened->head.base.chunk_count) {
            return true;
        }
        redis.run({"SET", probe_key(redis), "", "XX"});
        return false;
    } catch (const ErrorReply& error) {
        // A replica, or a user who may only read, says nothing of memory.
        return error.starts_with("OOM");
    }
}

}  // namespace

std::optional<std::string> memory_problem_of(const RedisAddress& address) {
    const Flag never;
    Redis redis = Connector(address, host_clock, never).connect();
    return shows_shortage(redis) ? std::optional<std::string>(RedisTooSmall().what())
                                 : std::nullopt;
}

void note_shortage(Redis& redis) {
    try {
        redis.run({"SET", shortage_key(redis), "1", "EX",
                   std::to_string(channel_limits::eviction_probation.count())});
    } catch (const RedisError&) {
        return;
    }
}

void EvictionWatch::observe(Redis& redis, const Base& base, Place place) {
    if (std::exchange(base_id_, base.id) != base.id) {
        first_seen_ = clock_.now();
        is_lost_ = false;
    }
    if (is_lost_) {
        return;
    }
    // In this order, a flush between the two never looks like the loss of the base alone.
    const std::uint64_t chunks = chunks_of(redis, base);
    const bool has_head = !redis.run(head_query(redis, place)).text.empty();
    if (has_head && chunks >= base.chunk_count) {
        count_survival(redis);
        return;
    }
    count_loss(base, has_head || chunks > 0);
    if (chunks > 0 && chunks < base.chunk_count) {
        // The remains serve no edge, and would crowd out the head and the updates.
        redis.run({"UNLINK", base.key(redis)});
    }
}

void EvictionWatch::observe_new(Redis& redis, const Base& base, Place place) {
    observe(redis, base, place);
    lost_at_once_ = is_lost_;
}

void EvictionWatch::count_loss(const Base& base, bool is_partial) {
    is_lost_ = true;
    ++losses_;
    partial_losses_ += is_partial ? 1 : 0;
    if (partial_losses_ >= channel_limits::partial_losses_of_eviction ||
        losses_ >= channel_limits::total_losses_of_eviction) {
        is_evicting_ = true;
        const auto deserved = std::max<Milliseconds>(
            static_cast<int>(base.chunk_count) * channel_limits::holdoff_per_chunk,
            channel_limits::min_longest_eviction_holdoff);
        holdoff_end_ = clock_.now() + std::min(backoff_.next(), deserved);
    }
}

void EvictionWatch::count_survival(Redis& redis) {
    const auto age = clock_.now() - first_seen_;
    const bool was_too_small = is_too_small();
    lost_at_once_ = false;
    is_evicting_ = is_evicting_ && age < channel_limits::eviction_probation;
    if (age >= channel_limits::short_snapshot_life) {
        losses_ = 0;
        partial_losses_ = 0;
        backoff_.reset();
    }
    if (was_too_small && !is_too_small()) {
        redis.run({"UNLINK", shortage_key(redis)});
    }
}

}  // namespace redirect_guard
