#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

// Decodes the values of forms and queries. The text that is returned may lie in `buffer`.
namespace redirect_guard {

/// Decodes the byte at `position`, where `+` is a space, and steps past it.
char take_form_byte(std::string_view text, std::size_t& position);

struct FormValue {
    std::string_view text;
    /// Whether all backends decode it alike.
    bool has_one_reading;
};

FormValue decode_form_value(std::string_view value, std::string& buffer);

/// The same text, sooner, if it is all ASCII with no `;` and no broken escape. It has one reading.
std::optional<std::string_view> decode_plain_form_value(std::string_view value,
                                                        std::string& buffer);

}  // namespace redirect_guard
