#pragma once

#include <algorithm>
#include <chrono>

#include "channel/runtime/channel_limits.h"
#include "channel/runtime/waiting.h"
#include "redirect_guard/table.h"

namespace redirect_guard {

/// The version that a commit would take now, by this host's clock.
inline Version version_by_clock() {
    return static_cast<Version>(std::chrono::microseconds(Milliseconds(wall_time())).count());
}

/// Whether `version` is too far past both the clock and the version already `held`. Versions only
/// grow, so whoever took it would be deaf to every good one until its time came.
inline bool is_far_ahead(Version version, Version held) {
    constexpr Version lead = std::chrono::microseconds(channel_limits::max_clock_lead).count();
    return version > std::max(version_by_clock(), held) + lead;
}

}  // namespace redirect_guard
