#pragma once

#include <cstddef>

namespace redirect_guard {

inline constexpr int max_body_depth = 16;
inline constexpr std::size_t max_body_values = 10'000;
/// How much of a caller's own text an error repeats.
inline constexpr std::size_t max_quoted_bytes = 200;

inline constexpr std::size_t default_page_size = 100;
inline constexpr std::size_t max_page_size = 1000;
inline constexpr std::size_t max_search_bytes = 1024;

inline constexpr std::size_t max_rate_buckets = 100'000;
/// Keeps the time that a bucket takes to fill within a clock's range, at any rate.
inline constexpr unsigned max_rate_burst = 10'000'000;

}  // namespace redirect_guard
