#pragma once

#include <algorithm>
#include <charconv>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include "redirect_guard/ascii.h"

namespace redirect_guard {

/// `text` without the blanks that pasting leaves at either end.
[[nodiscard]] constexpr std::string_view trim_blanks(std::string_view text,
                                                     std::string_view blanks = " \t\r\n") {
    text.remove_prefix(std::min(text.find_first_not_of(blanks), text.size()));
    return text.substr(0, text.find_last_not_of(blanks) + 1);
}

/// Only ASCII letters change.
[[nodiscard]] inline std::string lower_case(std::string_view text) {
    std::string lower(text);
    std::ranges::transform(lower, lower.begin(), ascii::to_lower);
    return lower;
}

/// The items' names, with a comma and a space between them.
template <typename Items, typename NameOf = std::identity>
[[nodiscard]] std::string comma_separated(const Items& items, NameOf name_of = {}) {
    std::string list;
    for (const auto& item : items) {
        list.append(list.empty() ? "" : ", ").append(std::invoke(name_of, item));
    }
    return list;
}

/// Nothing unless all of `text` is a decimal number that fits.
template <typename Number>
[[nodiscard]] std::optional<Number> parse_number(std::string_view text) {
    Number number{};
    const auto [end, error] = std::from_chars(text.begin(), text.end(), number);
    return error == std::errc{} && end == text.end() ? std::optional(number) : std::nullopt;
}

}  // namespace redirect_guard
