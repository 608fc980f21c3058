#include "sidecar/capabilities/branding/rules.h"

#include <algorithm>

#include "redirect_guard/ascii.h"
#include "sidecar/base/errors.h"
#include "sidecar/base/text.h"
#include "sidecar/capabilities/branding/limits.h"

namespace redirect_guard {
namespace {

using namespace std::string_view_literals;

bool is_alphanumeric(char character) {
    return ascii::is_letter(character) || ascii::is_digit(character);
}

bool every_piece(std::string_view text, char separator, bool (*is_valid)(std::string_view)) {
    for (auto end = text.find(separator); end != std::string_view::npos;
         end = text.find(separator)) {
        if (!is_valid(text.substr(0, end))) {
            return false;
        }
        text.remove_prefix(end + 1);
    }
    return is_valid(text);
}

bool is_font_name(std::string_view name) {
    return std::ranges::any_of(name, ascii::is_letter) && std::ranges::all_of(name, [](char each) {
               return is_alphanumeric(each) || each == ' ' || each == '-' || each == '_';
           });
}

/// RFC 5646, 2.1.
bool is_subtag(std::string_view subtag) {
    return !subtag.empty() && subtag.size() <= 8 && std::ranges::all_of(subtag, is_alphanumeric);
}

bool is_language(std::string_view subtag) {
    return (subtag.size() == 2 || subtag.size() == 3) &&
           std::ranges::all_of(subtag, ascii::is_letter);
}

Problem too_long(std::size_t most) {
    return bad_input("too_long", "It is over " + std::to_string(most) + " bytes.");
}

/// The signature is at `offset`, and the file goes on after it.
bool has_signature(std::string_view bytes, std::string_view signature, std::size_t offset = 0) {
    return bytes.size() > offset + signature.size() && bytes.substr(offset).starts_with(signature);
}

bool is_markup(std::string_view bytes) {
    constexpr std::string_view byte_order_mark = "\xEF\xBB\xBF";
    bytes.remove_prefix(bytes.starts_with(byte_order_mark) ? byte_order_mark.size() : 0);
    return trim_blanks(bytes).starts_with('<');
}

}  // namespace

Result<std::string> parse_color(std::string_view text) {
    const bool shaped = text.starts_with('#') && (text.size() == 4 || text.size() == 7);
    if (!shaped ||
        std::ranges::any_of(text.substr(1), [](char each) { return ascii::hex_value(each) < 0; })) {
        return bad_input("invalid_color", "Write # and 3 or 6 hexadecimal digits, as in #1a73e8.");
    }
    return std::string(text);
}

Result<std::string> parse_font_family(std::string_view text) {
    if (text.size() > max_font_family_bytes) {
        return too_long(max_font_family_bytes);
    }
    if (!every_piece(text, ',', is_font_name)) {
        return bad_input(
            "invalid_font_family",
            "Write names of ASCII letters, digits, spaces, - and _, without quotes and "
            "with commas between them, as in Helvetica Neue, sans-serif.");
    }
    return std::string(text);
}

Result<std::string> parse_corner_style(std::string_view text) {
    if (std::ranges::find(corner_styles, text) == corner_styles.end()) {
        return bad_input("invalid_corner_style", "It must be rounded, square or pill.");
    }
    return std::string(text);
}

Result<std::string> parse_locale(std::string_view text) {
    if (text.size() > max_locale_bytes) {
        return too_long(max_locale_bytes);
    }
    if (!is_language(text.substr(0, text.find('-'))) || !every_piece(text, '-', is_subtag)) {
        return bad_input("invalid_locale", "Write a language tag, such as en or pt-BR.");
    }
    return std::string(text);
}

// The signatures are those that browsers go by, in the MIME Sniffing Standard.
Result<std::string_view> sniff_image(std::string_view bytes) {
    if (has_signature(bytes, "\x89PNG\r\n\x1A\n")) {
        return "image/png"sv;
    }
    if (has_signature(bytes, "\xFF\xD8\xFF")) {
        return "image/jpeg"sv;
    }
    if (has_signature(bytes, "RIFF") && has_signature(bytes, "WEBPVP", 8)) {
        return "image/webp"sv;
    }
    if (bytes.empty()) {
        return bad_input("empty_image", "The body is empty.");
    }
    if (is_markup(bytes)) {
        return bad_input("markup_image", "The body is SVG, HTML or XML, which can carry scripts.");
    }
    return bad_input("unsupported_image", "The body is not a PNG, JPEG or WebP image.");
}

}  // namespace redirect_guard
