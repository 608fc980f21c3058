#include "verdict/body_format.h"

#include <algorithm>
#include <array>

#include "redirect_guard/ascii.h"

namespace redirect_guard {
namespace {

constexpr auto npos = std::string_view::npos;

constexpr std::array<std::string_view, 2> utf8_names{"utf-8", "utf8"};
/// These agree with UTF-8 on ASCII, so names read the same. UTF-7 or EBCDIC would hide one.
constexpr std::array<std::string_view, 5> latin_names{"us-ascii", "ascii", "iso-8859-1", "latin1",
                                                      "windows-1252"};

bool contains(std::string_view text, std::string_view lower) {
    return ascii::find_folded(text, lower) != npos;
}

template <typename Names>
bool is_among(std::string_view text, const Names& names) {
    return std::any_of(names.begin(), names.end(),
                       [text](std::string_view name) { return ascii::equals_folded(text, name); });
}

/// Looks at every charset named, since backends differ in which they take.
void read_charsets(std::string_view parameters, BodyFormat& format) {
    constexpr std::string_view key = "charset";
    for (auto at = ascii::find_folded(parameters, key); at != npos;
         at = ascii::find_folded(parameters, key)) {
        parameters.remove_prefix(at + key.size());
        const auto start = std::min(parameters.find_first_not_of("= \t\""), parameters.size());
        const auto name =
            parameters.substr(start, parameters.find_first_of(";, \t\"", start) - start);
        if (is_among(name, latin_names)) {
            format.latin = true;
        } else if (!name.empty() && !is_among(name, utf8_names)) {
            format.refusal = Reason::unsupported_charset;
        }
    }
}

/// UTF-16 and UTF-32 show by a byte-order mark, or by a zero in the first character.
bool is_wide(std::string_view body) {
    return body.starts_with("\xFF\xFE") || body.starts_with("\xFE\xFF") || body[0] == '\0' ||
           (body.size() > 1 && body[1] == '\0');
}

bool looks_like_json(std::string_view body) {
    if (body.starts_with(utf8_byte_order_mark)) {
        body.remove_prefix(utf8_byte_order_mark.size());
    }
    const auto first = body.find_first_not_of(" \t\r\n");
    return first != npos && (body[first] == '{' || body[first] == '[');
}

bool is_json_type(std::string_view type) {
    constexpr std::string_view suffix = "+json";
    return ascii::equals_folded(type, "application/json") ||
           (type.size() > suffix.size() &&
            ascii::equals_folded(type.substr(type.size() - suffix.size()), suffix));
}

}  // namespace

BodyFormat format_of(std::string_view content_type, std::string_view body) {
    if (is_wide(body)) {
        return {.refusal = Reason::unsupported_charset};
    }
    if (content_type == "application/json") {
        return {.json = true};
    }
    const std::string_view type = content_type.substr(0, content_type.find_first_of(";, \t"));
    BodyFormat format;
    format.json = is_json_type(type) || looks_like_json(body);
    // Rack reads a body with no type as a form, and some backends find a type anywhere in a list.
    format.form = ascii::equals_folded(type, "application/x-www-form-urlencoded") ||
                  (format.json && (type.empty() || contains(content_type, "urlencoded")));
    read_charsets(content_type.substr(type.size()), format);
    // A lenient multipart parser could find a part inside valid JSON, but not without this header.
    if (contains(content_type, "multipart/") &&
        (!format.json || contains(body, "content-disposition"))) {
        format.refusal = Reason::multipart_body;
    } else if (!format.json && !format.form) {
        format.refusal = Reason::unsupported_content_type;
    }
    return format;
}

}  // namespace redirect_guard
