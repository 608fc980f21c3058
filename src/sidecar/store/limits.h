#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>

namespace redirect_guard {

/// The rows that one transaction of background upkeep may touch.
inline constexpr std::int64_t max_upkeep_batch = 500;

/// Past this many domains, keys and organizations, a whole snapshot is sent instead of the changes.
inline constexpr std::size_t max_changed_names = 5'000;
inline constexpr std::int64_t max_change_log_rows = 20'000;
inline constexpr std::chrono::microseconds max_change_log_age = std::chrono::days(7);
inline constexpr std::uint64_t commits_between_prunings = 256;

/// Counts stop here, at the largest whole number that every reader of JSON holds exactly.
inline constexpr std::int64_t max_stored_count = (std::int64_t{1} << 53U) - 1;

}  // namespace redirect_guard
