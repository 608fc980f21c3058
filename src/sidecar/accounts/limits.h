#pragma once

#include <cstddef>
#include <cstdint>

namespace redirect_guard {

inline constexpr std::int64_t max_members_per_organization = 100'000;
inline constexpr std::int64_t max_keys_per_organization = 10'000;
inline constexpr std::size_t max_organization_name_bytes = 1024;
/// RFC 5321, section 4.5.3.1.3, less the angle brackets.
inline constexpr std::size_t max_email_address_bytes = 254;
inline constexpr std::size_t max_api_key_bytes = 4096;
inline constexpr std::size_t max_key_name_bytes = 1024;
inline constexpr std::size_t api_key_random_bytes = 32;
inline constexpr std::size_t member_token_random_bytes = 32;

/// One more sign-in ends the oldest, so that no one is locked out by forgotten browsers.
inline constexpr std::int64_t max_sessions_per_member = 50;
inline constexpr std::int64_t max_operator_sessions = 500;
inline constexpr std::int64_t max_links_per_member = 1'000;
inline constexpr std::size_t console_secret_random_bytes = 32;

}  // namespace redirect_guard
