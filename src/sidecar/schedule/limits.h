#pragma once

#include <chrono>
#include <cstddef>

namespace redirect_guard {

/// How often the schedule is read when little is due, and so the longest that a result waits.
inline constexpr std::chrono::milliseconds schedule_tick{100};
/// How long the database is left alone after it has failed.
inline constexpr std::chrono::milliseconds schedule_retry_delay = std::chrono::seconds(2);
inline constexpr std::chrono::milliseconds challenge_pruning_period = std::chrono::minutes(10);
/// How often the brake is read, to lift it and to report on it.
inline constexpr std::chrono::milliseconds brake_review_period{500};
/// Claims wait in memory, this many for each worker, so that one commit serves many look-ups.
inline constexpr std::size_t max_claims_per_worker = 8;

/// In each tick a sidecar starts at most so many looks at pending challenges, and has at most so
/// many under way.
inline constexpr std::chrono::milliseconds challenge_look_tick{500};
inline constexpr std::size_t max_challenge_looks_per_tick = 10;
inline constexpr std::size_t max_challenge_looks_at_once = 32;

}  // namespace redirect_guard
