#pragma once

#include <cstddef>

namespace redirect_guard {

inline constexpr std::size_t max_organization_name_bytes = 1024;
inline constexpr std::size_t max_api_key_bytes = 4096;
inline constexpr std::size_t api_key_random_bytes = 32;
inline constexpr std::size_t challenge_token_random_bytes = 16;

}  // namespace redirect_guard
