#pragma once

#include <chrono>
#include <cstddef>

namespace redirect_guard {

inline constexpr std::size_t max_suffix_list_bytes = std::size_t{16} * 1024 * 1024;
inline constexpr std::chrono::days max_suffix_list_age{180};
inline constexpr std::chrono::seconds max_suffix_download_time{60};
inline constexpr long max_suffix_download_redirects = 5;
inline constexpr std::chrono::seconds suffix_file_poll_interval{1};

}  // namespace redirect_guard
