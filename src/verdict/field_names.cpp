#include "verdict/field_names.h"

#include <array>
#include <utility>

#include "snapshot/bytes.h"

namespace redirect_guard {
namespace {

/// Takes a character off `text`, in lower case. Go folds the first two of these letters to ASCII
/// ones when it matches a name, and Java all four. A lone surrogate counts as a NUL. Some decoders
/// drop a byte-order mark, so it counts as a `_`.
char take_folded(std::string_view& text) {
    constexpr std::array<std::pair<std::string_view, char>, 6> look_alikes{{{"\u017F", 's'},
                                                                            {"\u212A", 'k'},
                                                                            {"\u0130", 'i'},
                                                                            {"\u0131", 'i'},
                                                                            {lone_surrogate, 0},
                                                                            {"\uFEFF", '_'}}};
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

/// Backends map `snake_case`, `kebab-case` and `camelCase` to one another. PHP reads a `.` or a
/// space in a form's name as `_`.
bool joins_words(char c, Syntax syntax) {
    return c == '_' || c == '-' || (syntax == Syntax::form && (c == '.' || c == ' '));
}

}  // namespace

bool is_name(std::string_view text, std::string_view name, Syntax syntax) {
    if (same_bytes(text, name)) {
        return true;
    }
    const auto skip_joints = [syntax](const char* from, const char* end) {
        return std::find_if_not(from, end, [syntax](char c) { return joins_words(c, syntax); });
    };
    const char* wanted = skip_joints(name.begin(), name.end());
    while (!text.empty()) {
        const char found = take_folded(text);
        // Some parsers end a name at a NUL or a lone surrogate, and some drop the character.
        if (found == '\0' && wanted == name.end()) {
            return true;
        }
        if (found != '\0' && !joins_words(found, syntax)) {
            if (wanted == name.end() || found != *wanted) {
                return false;
            }
            wanted = skip_joints(wanted + 1, name.end());
        }
    }
    return wanted == name.end();
}

}  // namespace redirect_guard
