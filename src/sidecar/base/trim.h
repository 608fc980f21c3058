#pragma once

#include <algorithm>
#include <string_view>

namespace redirect_guard {

/// `text` without the blanks that pasting leaves at either end.
[[nodiscard]] constexpr std::string_view trim_blanks(std::string_view text) {
    constexpr std::string_view blanks = " \t\r\n";
    text.remove_prefix(std::min(text.find_first_not_of(blanks), text.size()));
    return text.substr(0, text.find_last_not_of(blanks) + 1);
}

}  // namespace redirect_guard
