#pragma once

#include <algorithm>
#include <chrono>

#include "channel/runtime/channel_limits.h"
#include "channel/runtime/clock.h"
#include "redirect_guard/table.h"

namespace redirect_guard {

/// The version that a commit would take now.
inline Version version_by_clock(const ChannelClock& clock) {
    return static_cast<Version>(std::chrono::microseconds(Milliseconds(clock.wall_time())).count());
}

/// Whether `version` is too far past both the clock and the version already `held`. Versions only
/// grow, so whoever took it would be deaf to every good one until its time came.
inline bool is_far_ahead(Version version, Version held, const ChannelClock& clock) {
    constexpr Version lead = std::chrono::microseconds(channel_limits::max_clock_lead).count();
    return version > std::max(version_by_clock(clock), held) + lead;
}

}  // namespace redirect_guard
