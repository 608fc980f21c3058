#pragma once

#include <optional>
#include <string>

#include "sidecar/base/time.h"

namespace redirect_guard {

/// RFC 3339, in UTC and to the millisecond.
[[nodiscard]] std::string write_timestamp(Time time);

/// RFC 3339, or a date alone, for the start of that day in UTC. A time with no zone is refused,
/// since it could be any of a day's worth.
[[nodiscard]] std::optional<Time> read_timestamp(const std::string& written);

}  // namespace redirect_guard
