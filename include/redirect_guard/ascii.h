#pragma once

#include <algorithm>
#include <string_view>

// <cctype> follows the locale; protocols do not.
namespace redirect_guard::ascii {

constexpr bool is_digit(char c) {
    return c >= '0' && c <= '9';
}

constexpr char to_lower(char c) {
    return c >= 'A' && c <= 'Z' ? static_cast<char>(c + ('a' - 'A')) : c;
}

constexpr bool is_letter(char c) {
    return to_lower(c) >= 'a' && to_lower(c) <= 'z';
}

/// 0 to 15, or -1.
constexpr int hex_value(char c) {
    if (is_digit(c)) {
        return c - '0';
    }
    const char lower = to_lower(c);
    return lower >= 'a' && lower <= 'f' ? lower - 'a' + 10 : -1;
}

constexpr bool is_ascii(std::string_view text) {
    return std::all_of(text.begin(), text.end(), [](char c) { return (c & 0x80) == 0; });
}

/// `lower` is already in lower case.
constexpr bool equals_folded(std::string_view text, std::string_view lower) {
    return text.size() == lower.size() &&
           std::equal(text.begin(), text.end(), lower.begin(),
                      [](char a, char b) { return to_lower(a) == b; });
}

constexpr bool starts_with_folded(std::string_view text, std::string_view lower) {
    return equals_folded(text.substr(0, lower.size()), lower);
}

/// Where `lower` first stands in `text`, in any case; or npos.
constexpr std::size_t find_folded(std::string_view text, std::string_view lower) {
    const auto* found = std::search(text.begin(), text.end(), lower.begin(), lower.end(),
                                    [](char a, char b) { return to_lower(a) == b; });
    return found == text.end() ? std::string_view::npos
                               : static_cast<std::size_t>(found - text.begin());
}

}  // namespace redirect_guard::ascii
