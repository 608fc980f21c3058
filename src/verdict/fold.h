#pragma once

#include <array>
#include <string_view>
#include <utility>

#include "redirect_guard/ascii.h"

namespace redirect_guard {

/// Takes a character off `text`, in lower case. Go folds the first two of these letters to ASCII
/// ones when it matches a name, and Java all four.
constexpr char take_folded(std::string_view& text) {
    constexpr std::array<std::pair<std::string_view, char>, 4> look_alikes{
        {{"\u017F", 's'}, {"\u212A", 'k'}, {"\u0130", 'i'}, {"\u0131", 'i'}}};
    const char first = text.front();
    if ((first & 0x80) != 0) [[unlikely]] {
        for (const auto& [letter, folded] : look_alikes) {
            if (text.starts_with(letter)) {
                text.remove_prefix(letter.size());
                return folded;
            }
        }
    }
    text.remove_prefix(1);
    return ascii::to_lower(first);
}

}  // namespace redirect_guard
