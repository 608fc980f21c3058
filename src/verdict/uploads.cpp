#include "redirect_guard/uploads.h"

#include <algorithm>
#include <array>

#include "verdict/media_type.h"

namespace redirect_guard {
namespace {

bool is_well_formed(std::string_view type) {
    const auto slash = type.find('/');
    return slash != std::string_view::npos && is_token(type.substr(0, slash)) &&
           is_token(type.substr(slash + 1));
}

/// Some backends choose a parser by finding its name anywhere in the header.
bool may_hold_a_field(std::string_view content_type) {
    constexpr std::array<std::string_view, 4> names{"/json", "+json", "urlencoded", "multipart/"};
    return std::any_of(names.begin(), names.end(), [content_type](std::string_view name) {
        return contains_folded(content_type, name);
    });
}

struct Encoding {
    std::size_t unit_bytes;
    /// Where in a unit an ASCII character stands.
    std::size_t ascii_byte;
    std::string_view byte_order_mark;
};

constexpr std::array<Encoding, 5> encodings{{{1, 0, "\xEF\xBB\xBF"},
                                             {2, 0, "\xFF\xFE"},
                                             {2, 1, "\xFE\xFF"},
                                             {4, 0, {"\xFF\xFE\0\0", 4}},
                                             {4, 3, {"\0\0\xFE\xFF", 4}}}};

/// The characters of a text in one encoding. All that are not ASCII look alike.
class Characters {
public:
    static constexpr int end = -1;

    Characters(std::string_view text, const Encoding& encoding) : text_(text), encoding_(encoding) {
        const std::string_view mark = encoding.byte_order_mark;
        if (mark.starts_with(text.substr(0, mark.size()))) {
            text_.remove_prefix(std::min(text.size(), mark.size()));
        }
    }

    int take() {
        if (text_.size() < encoding_.unit_bytes) {
            return end;
        }
        int character = static_cast<unsigned char>(text_[encoding_.ascii_byte]);
        for (std::size_t at = 0; at < encoding_.unit_bytes; ++at) {
            character = at == encoding_.ascii_byte || text_[at] == '\0' ? character : 0x80;
        }
        text_.remove_prefix(encoding_.unit_bytes);
        return character;
    }

private:
    std::string_view text_;
    const Encoding& encoding_;
};

void skip_block_comment(Characters& text) {
    for (int previous = 0, c = text.take(); c != Characters::end && (previous != '*' || c != '/');
         c = text.take()) {
        previous = c;
    }
}

/// Ruby ends the comment at a line feed, and Gson at a carriage return too. Returns whether they
/// would agree.
bool skip_line_comment(Characters& text) {
    for (int previous = 0, c = text.take(); c != Characters::end && c != '\n'; c = text.take()) {
        if (previous == '\r' && c != '\r') {
            return false;
        }
        previous = c;
    }
    return true;
}

/// Ruby skips comments in both of C's styles. Gson also skips those after `#`, and the line `)]}'`.
Opening opening_in(Characters text) {
    for (int c = text.take(); c != Characters::end; c = text.take()) {
        const int second = c == '/' || c == ')' ? text.take() : 0;
        if (c == '/' && second == '*') {
            skip_block_comment(text);
        } else if (c == '#' || (c == '/' && second == '/') || (c == ')' && second == ']')) {
            if (!skip_line_comment(text)) {
                return Opening::json;
            }
        } else if (c != ' ' && (c < '\t' || c > '\r') && second != Characters::end) {
            return c == '{' || c == '[' ? Opening::json : Opening::other;
        }
    }
    return Opening::undecided;
}

}  // namespace

Result<PassType> PassType::parse(std::string_view text) {
    const bool family = text.ends_with("/*");
    const std::string_view name = text.substr(0, text.size() - (family ? 1 : 0));
    if (!is_well_formed(text) || (name.find('*') != std::string_view::npos && text != "*/*")) {
        return Problem{"invalid_type", "a type is written like application/pdf or image/*"};
    }
    PassType type;
    std::transform(name.begin(), name.end(), std::back_inserter(type.name), ascii::to_lower);
    if (type.name == "*/" || type.name == "application/" || may_hold_a_field(type.name)) {
        return Problem{"invalid_type",
                       std::string(text) + " covers JSON or forms, which can hold the field"};
    }
    return type;
}

bool is_pass_type(std::span<const PassType> types, std::string_view content_type) {
    const std::string_view type = type_of(content_type);
    const bool named = std::any_of(types.begin(), types.end(), [type](const PassType& passed) {
        return passed.name.ends_with('/') ? ascii::starts_with_folded(type, passed.name)
                                          : ascii::equals_folded(type, passed.name);
    });
    if (!named || !is_well_formed(type) || may_hold_a_field(content_type)) {
        return false;
    }
    std::string_view parameters = content_type.substr(type.size());
    while (take_parameter(parameters)) {
    }
    return parameters.find_first_not_of("; \t") == std::string_view::npos &&
           charset_of(content_type) != Charset::other;
}

Opening opening_of(std::string_view start) {
    Opening opening = Opening::other;
    for (const Encoding& encoding : encodings) {
        opening = std::max(opening, opening_in(Characters(start, encoding)));
    }
    return opening;
}

}  // namespace redirect_guard
