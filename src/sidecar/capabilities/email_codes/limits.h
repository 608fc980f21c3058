#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>

namespace redirect_guard {

inline constexpr std::size_t email_code_digits = 6;
inline constexpr std::chrono::minutes email_code_lifetime{10};
inline constexpr std::int64_t max_tries_per_code = 5;

/// The limits below are for any stretch of this length.
inline constexpr std::chrono::hours code_rate_window{24};
/// With the tries of each, an organization that guesses all day has one chance in 40,000.
inline constexpr std::size_t max_codes_per_claim = 5;
/// More organizations buy no more guesses than this, and send an inbox no more mail.
inline constexpr std::size_t max_codes_per_domain = 20;
inline constexpr std::size_t max_codes_per_organization = 100;

}  // namespace redirect_guard
