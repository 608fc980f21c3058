#pragma once

#include <chrono>

namespace redirect_guard {

/// Stored as milliseconds since 1970.
using Time = std::chrono::sys_time<std::chrono::milliseconds>;

}  // namespace redirect_guard
