#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "sidecar/operations/context.h"
#include "sidecar/store/challenges.h"

namespace redirect_guard {

// When a pending challenge's record is looked for in the background.

/// Nothing if the challenge will have expired by then.
[[nodiscard]] std::optional<Time> next_look(const Challenge& challenge, Time now);

/// Takes up to `most` challenges whose look is due, and schedules the next. No other sidecar then
/// makes this one, and a look that is cut short is not made up for.
[[nodiscard]] std::vector<Challenge> claim_looks(const Services& services, std::size_t most);

}  // namespace redirect_guard
