#include <algorithm>
#include <array>
#include <cstdint>

#include "redirect_guard/uploads.h"

namespace redirect_guard {
namespace {

struct Encoding {
    std::size_t unit_bytes;
    bool big_endian;
    std::string_view byte_order_mark;
};

constexpr std::array<Encoding, 5> encodings{{{1, false, "\xEF\xBB\xBF"},
                                             {2, false, "\xFF\xFE"},
                                             {2, true, "\xFE\xFF"},
                                             {4, false, {"\xFF\xFE\0\0", 4}},
                                             {4, true, {"\0\0\xFE\xFF", 4}}}};

/// Reads the first tokens as the most lenient parsers do. Ruby's skips comments in both of C's
/// styles. Gson also skips those after `#` and the line `)]}'`, and needs no quotes.
class Opener {
public:
    Opener(std::string_view text, const Encoding& encoding) : text_(text), encoding_(encoding) {
        const std::string_view mark = encoding.byte_order_mark;
        if (mark.starts_with(text.substr(0, mark.size()))) {
            text_.remove_prefix(std::min(text.size(), mark.size()));
        }
        advance();
    }

    Opening read() {
        skip_blanks();
        const bool object = at("{");
        if (!at("{[")) {
            return outcome(false);
        }
        advance();
        skip_blanks();
        if (at(object ? "\"'}" : "\"'{[],;")) {
            return Opening::json;
        }
        // `{\rtf1` and `[core]` go no further as JSON that could hold a field.
        skip_until("/\\;#={}[]:, \t\f\r\n");
        skip_blanks();
        return outcome(at(object ? ":=" : ",;"));
    }

private:
    static constexpr std::int32_t end = -1;
    static constexpr std::int32_t not_json = -2;
    static constexpr std::int32_t in_doubt = -3;
    static constexpr std::uint32_t last_code_point = 0x10FFFF;

    [[nodiscard]] Opening outcome(bool json) const {
        if (json || current_ == in_doubt) {
            return Opening::json;
        }
        return current_ == end ? Opening::undecided : Opening::other;
    }

    [[nodiscard]] bool at(std::string_view characters) const {
        return std::find(characters.begin(), characters.end(), current_) != characters.end();
    }

    void advance() {
        const std::size_t size = encoding_.unit_bytes;
        if (text_.size() < size) {
            current_ = end;
            return;
        }
        std::uint32_t unit = 0;
        for (std::size_t at = 0; at < size; ++at) {
            const std::size_t byte = encoding_.big_endian ? at : size - 1 - at;
            unit = unit << 8 | static_cast<unsigned char>(text_[byte]);
        }
        text_.remove_prefix(size);
        current_ = unit <= last_code_point ? static_cast<std::int32_t>(unit) : not_json;
    }

    void skip_until(std::string_view characters) {
        while (current_ >= 0 && !at(characters)) {
            advance();
        }
    }

    void skip_blanks() {
        while (at(" \t\n\v\f\r#)/")) {
            const std::int32_t first = current_;
            advance();
            if (first == '#' || (first == ')' && at("]"))) {
                skip_until("\r\n");
            } else if (first == '/' && at("/")) {
                skip_line_comment();
            } else if (first == '/' && at("*")) {
                skip_block_comment();
            } else if ((first == '/' || first == ')') && current_ != end) {
                current_ = not_json;
            }
        }
    }

    /// Ruby ends it at a line feed, Gson at a carriage return too, and nlohmann/json at a NUL.
    void skip_line_comment() {
        skip_until({"\r\n\0", 3});
        while (at("\r")) {
            advance();
        }
        current_ = current_ < 0 || at("\n") ? current_ : in_doubt;
    }

    void skip_block_comment() {
        advance();
        do {
            skip_until("*");
            if (current_ >= 0) {
                advance();
            }
        } while (current_ >= 0 && !at("/"));
        if (current_ >= 0) {
            advance();
        }
    }

    std::string_view text_;
    const Encoding& encoding_;
    /// A code unit, or one of the negative constants.
    std::int32_t current_ = end;
};

}  // namespace

Opening opening_of(std::string_view start) {
    Opening opening = Opening::other;
    for (const Encoding& encoding : encodings) {
        opening = std::max(opening, Opener(start, encoding).read());
    }
    return opening;
}

}  // namespace redirect_guard
