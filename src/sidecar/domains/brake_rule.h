#pragma once

#include <cstddef>
#include <span>

#include "sidecar/store/brake.h"

namespace redirect_guard {

// When misses jump, the fault is likelier ours than the owners'. Nothing here reads a clock or a
// database.

/// Whether `lost` of `total` are too many to be chance, by `recheck.brake`.
[[nodiscard]] bool is_mass_loss(std::size_t lost, std::size_t total, unsigned percent);

/// What the organizations that were lately rechecked have to say.
struct Survey {
    bool holds = false;
    std::size_t rechecked = 0;
    /// Of those, the newly missing.
    std::size_t missing = 0;
    /// A doubt from before this time has been put to all of them, so the brake would have noticed
    /// a common cause.
    Time heard_until = Time::max();
};

/// `latest` holds up to `max_surveyed_organizations`, the most recently rechecked first.
[[nodiscard]] Survey survey_of(std::span<const WatchedOrganization> latest, unsigned percent,
                               bool held);

}  // namespace redirect_guard
