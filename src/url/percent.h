#pragma once

#include <cstddef>
#include <string>
#include <string_view>

#include "redirect_guard/ascii.h"

namespace redirect_guard {

/// Decodes the byte at `position` and steps past it. A `%` that begins no escape stands for
/// itself, as it does in a browser.
constexpr char take_decoded(std::string_view text, std::size_t& position) {
    const char first = text[position++];
    if (first != '%' || text.size() - position < 2) {
        return first;
    }
    const int high = ascii::hex_value(text[position]);
    const int low = ascii::hex_value(text[position + 1]);
    if (high < 0 || low < 0) {
        return first;
    }
    position += 2;
    return static_cast<char>(high * 16 + low);
}

inline std::string percent_decode(std::string_view text) {
    std::string decoded;
    for (std::size_t position = 0; position < text.size();) {
        decoded += take_decoded(text, position);
    }
    return decoded;
}

}  // namespace redirect_guard
