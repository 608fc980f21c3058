#pragma once

#include <cstddef>
#include <cstdint>

namespace redirect_guard {

inline constexpr std::int64_t max_connections_per_organization = 1'000;
inline constexpr std::size_t max_domains_per_connection = 5'000;
inline constexpr std::size_t max_connection_name_bytes = 1024;

}  // namespace redirect_guard
