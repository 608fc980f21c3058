#pragma once

#include <cstddef>
#include <cstdint>

namespace redirect_guard {

/// One more sign-in ends the oldest, so that no one is locked out by forgotten browsers.
inline constexpr std::int64_t max_sessions_per_member = 50;
inline constexpr std::int64_t max_operator_sessions = 500;
inline constexpr std::int64_t max_links_per_member = 1'000;
inline constexpr std::size_t console_secret_random_bytes = 32;

}  // namespace redirect_guard
