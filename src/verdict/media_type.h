#pragma once

#include <optional>
#include <string_view>

#include "redirect_guard/ascii.h"

namespace redirect_guard {

inline constexpr std::string_view json_type_name = "application/json";
inline constexpr std::string_view form_type_name = "application/x-www-form-urlencoded";

inline bool contains_folded(std::string_view text, std::string_view lower) {
    return ascii::find_folded(text, lower) != std::string_view::npos;
}

/// RFC 9110, section 5.6.2.
bool is_token(std::string_view text);

/// What precedes a header's parameters, or the next value of a list.
inline std::string_view type_of(std::string_view header) {
    return header.substr(0, header.find_first_of(";, \t"));
}

bool is_json_type(std::string_view type);

struct Parameter {
    std::string_view name;
    /// Without its quotes, and with its backslashes.
    std::string_view value;
    bool quoted = false;
};

/// Takes `; name=value` off the text. If that is malformed, it takes nothing and returns nothing.
std::optional<Parameter> take_parameter(std::string_view& parameters);

/// From the least to the most harmful for a search that reads UTF-8.
enum class Charset {
    utf8,
    /// A byte above 0x7F is another character, and never one that could be taken for ASCII.
    latin,
    /// Only text that is all ASCII reads the same.
    legacy,
    /// UTF-16 and UTF-32.
    wide,
    /// Such as UTF-7 and EBCDIC, in which anything could be hidden.
    other,
};

Charset charset_named(std::string_view name);

/// The worst that a header names, however loosely, since backends differ in which they take.
Charset charset_of(std::string_view header);

}  // namespace redirect_guard
