#pragma once

#include <algorithm>
#include <string_view>

#include "redirect_guard/ascii.h"

namespace redirect_guard {

/// Where a name is written. Backends take more liberties with a form's names than with JSON's.
enum class Syntax : bool { json, form };

inline constexpr std::string_view each_member = "*";
inline constexpr std::string_view any_depth = "**";
/// U+FFFF, which the JSON parser puts in place of a lone surrogate.
inline constexpr std::string_view lone_surrogate = "\xEF\xBF\xBF";

constexpr bool is_wildcard(std::string_view name) {
    return name == each_member || name == any_depth;
}

/// The empty name of `list[]` counts.
constexpr bool is_index(std::string_view name) {
    return std::all_of(name.begin(), name.end(), ascii::is_digit);
}

/// Whether some backend takes `text` for `name`, which is in lower case.
bool is_name(std::string_view text, std::string_view name, Syntax syntax);

}  // namespace redirect_guard
