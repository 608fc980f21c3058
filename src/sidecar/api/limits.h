#pragma once

#include <cstddef>

namespace redirect_guard {

/// On a route that needs no token. The largest such body holds the operator's token.
inline constexpr std::size_t max_anonymous_body_bytes = std::size_t{64} * 1024;
inline constexpr int max_body_depth = 16;
inline constexpr std::size_t max_body_values = 10'000;
/// How much of a caller's own text an error repeats.
inline constexpr std::size_t max_quoted_bytes = 200;

inline constexpr std::size_t default_page_size = 100;
inline constexpr std::size_t max_page_size = 1000;
inline constexpr std::size_t max_search_bytes = 1024;

struct Rate {
    unsigned per_minute = 1;
    /// How many requests may come at once after a rest.
    unsigned burst = 1;
};

/// Of one member. The burst is above the number of sessions that a member may have.
inline constexpr Rate sign_in_rate{.per_minute = 10, .burst = 60};
/// Of one member. The console's live check asks at most five times a second.
inline constexpr Rate redirect_check_rate{.per_minute = 1200, .burst = 300};

inline constexpr std::size_t max_rate_buckets = 100'000;
/// Keeps the time that a bucket takes to fill within a clock's range, at any rate.
inline constexpr unsigned max_rate_burst = 10'000'000;

}  // namespace redirect_guard
