#pragma once

#include <string>

namespace redirect_guard {

/// The body at `url`, within the limits of time and size, or throws std::runtime_error.
[[nodiscard]] std::string download_suffix_list(const std::string& url);

}  // namespace redirect_guard
