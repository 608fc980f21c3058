#pragma once

#include <string_view>

namespace redirect_guard {

inline constexpr auto npos = std::string_view::npos;

}  // namespace redirect_guard
