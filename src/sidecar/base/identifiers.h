#pragma once

#include <chrono>
#include <cstddef>
#include <string>
#include <string_view>

#include "sidecar/base/time.h"

namespace redirect_guard {

/// `prefix`, the time and random digits. Later IDs sort later, so lists come in order of creation
/// and indexes grow at their end.
[[nodiscard]] std::string new_identifier(std::string_view prefix);
/// When `new_identifier` made it, given a prefix that ends with `_`.
[[nodiscard]] Time time_of_identifier(std::string_view identifier);

/// Sorts after every ID that was made before `time`, and before all the others.
[[nodiscard]] std::string identifier_bound(std::string_view prefix,
                                           std::chrono::sys_time<std::chrono::microseconds> time);

/// Unguessable bytes, in hexadecimal.
[[nodiscard]] std::string random_hexadecimal(std::size_t bytes);

}  // namespace redirect_guard
