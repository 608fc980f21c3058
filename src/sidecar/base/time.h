#pragma once

#include <chrono>
#include <string>

namespace redirect_guard {

/// Stored as milliseconds since 1970.
using Time = std::chrono::sys_time<std::chrono::milliseconds>;

/// In UTC, by `strftime`'s format. Names are English, since the process never leaves the C locale.
[[nodiscard]] std::string format_time(Time time, const char* format);

}  // namespace redirect_guard
