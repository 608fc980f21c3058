#pragma once

#include <cstdint>
#include <stdexcept>

#include "channel/messages/messages.h"
#include "channel/runtime/channel_limits.h"
#include "channel/runtime/waiting.h"

namespace redirect_guard {

struct RedisTooSmall : std::runtime_error {
    RedisTooSmall()
        : std::runtime_error(
              "Redis is too small to keep the snapshot, and evicts or refuses it; "
              "raise its maxmemory") {}
};

/// Leaves word in Redis for `status`, which runs in another process. A full Redis may refuse it.
void note_shortage(Redis& redis);

/// A Redis that evicts takes every write, and says nothing of what it drops. INFO and CONFIG are
/// often withheld, so this goes by what happens: snapshot after snapshot is lost young.
class EvictionWatch {
public:
    explicit EvictionWatch(const ChannelClock& clock) : clock_(clock) {}

    /// Looks whether Redis still has the head, and `base`, which the last head named.
    void observe(Redis& redis, const Base& base, Place place);
    /// The same, for a base that has just been published.
    void observe_new(Redis& redis, const Base& base, Place place);

    [[nodiscard]] bool is_too_small() const { return is_evicting_ || lost_at_once_; }
    /// Whether it is too soon to offer Redis another whole snapshot.
    [[nodiscard]] bool holds_off() const { return clock_.now() < holdoff_end_; }

private:
    void count_loss(const Base& base, bool is_partial);
    void count_survival(Redis& redis);

    const ChannelClock& clock_;
    std::uint64_t base_id_ = 0;
    SteadyClock::time_point first_seen_;
    bool is_lost_ = false;
    bool lost_at_once_ = false;
    /// Since a snapshot last lived long.
    int losses_ = 0;
    int partial_losses_ = 0;
    bool is_evicting_ = false;
    Backoff backoff_{channel_limits::first_holdoff, channel_limits::max_holdoff};
    SteadyClock::time_point holdoff_end_;
};

}  // namespace redirect_guard
