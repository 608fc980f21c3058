#include "verdict/form_names.h"

#include <algorithm>
#include <array>
#include <string>

#include "verdict/npos.h"

namespace redirect_guard {
namespace {

/// PHP, Rack and qs nest by brackets. Spring, ASP.NET and gRPC gateways nest by dots too. After a
/// `[]`, Rack keeps only one line of a name.
constexpr std::array<std::string_view, 2> separator_sets{"[]\n", "[]."};

/// URLSearchParams drops a leading `?`, and Spring reads `!name` as the name's default.
constexpr std::string_view prefixes = " ?!";

/// Rails keeps a root array in this parameter, so what follows it is a name with no first word.
constexpr std::string_view root_array = "_json[";

bool is_word_character(char c) {
    return ascii::is_letter(c) || ascii::is_digit(c) || c == '_' || c == '-';
}

/// Spring drops the quotes of `map['key']`.
std::string_view unquoted(std::string_view word) {
    const bool quoted =
        word.size() >= 2 && word.front() == word.back() && (word[0] == '"' || word[0] == '\'');
    return quoted ? word.substr(1, word.size() - 2) : word;
}

/// It begins with a word, and its brackets come in pairs that do not nest.
bool is_regular(std::string_view name) {
    const std::size_t first = name.find_first_not_of(' ');
    if (first != npos &&
        (name.find_first_of("[]?!.") == first || name.substr(first).starts_with(root_array))) {
        return false;
    }
    bool open = false;
    for (const char c : name) {
        if (static_cast<unsigned char>(c) < ' ' || (c == '[' && open) || (c == ']' && !open)) {
            return false;
        }
        open = c == '[' || (open && c != ']');
    }
    return !open;
}

/// Go and Django take a name as it is. PHP ends it at a NUL, and reads a `[` that is never closed
/// as `_`.
Cursor follow_whole(const Cursor& parent, std::string_view name) {
    Cursor place = parent.member(name);
    const std::string_view before_nul = name.substr(0, name.find('\0'));
    if (const auto open = before_nul.find('[');
        open != npos && before_nul.find(']', open) == npos) {
        std::string as_php(before_nul);
        std::replace(as_php.begin(), as_php.end(), '[', '_');
        place |= parent.member(as_php);
    }
    // A field may have been given with its brackets, as `flow[next]`.
    const std::string& first = parent.field().names.front();
    if (first.ends_with(']') && name.size() > first.size()) {
        place |= parent.member(name.substr(0, first.size())).member("");
    }
    return place;
}

/// Follows a name word by word. Unless it is `regular`, any word but the first may be dropped.
Cursor follow_words(Cursor place, std::string_view name, std::string_view separators,
                    bool regular) {
    bool droppable = name.find_first_of(separators) == 0 || name.starts_with(root_array);
    bool after_brackets = false;
    while (!name.empty()) {
        const bool appends = name.starts_with("[]");
        const std::string_view word = name.substr(0, name.find_first_of(separators));
        if (appends || !word.empty()) {
            // PHP stops at a word that follows a `]`, and qs skips it.
            const bool optional = appends ? name.size() > 2 : after_brackets;
            const Cursor before = place;
            place = place.member(word);
            if (unquoted(word) != word) {
                place |= before.member(unquoted(word));
            }
            if (droppable || optional) {
                place |= before;
            }
            droppable = !regular;
        }
        after_brackets = appends || name.front() == ']' || (after_brackets && name.front() != '[');
        name.remove_prefix(appends ? 2 : std::max<std::size_t>(word.size(), 1));
    }
    return place;
}

}  // namespace

NamedPlace follow_name(const Cursor& parent, std::string_view name) {
    if (std::all_of(name.begin(), name.end(), is_word_character)) {
        return {parent.member(name)};
    }
    NamedPlace place{follow_whole(parent, name)};
    const bool regular = is_regular(name);
    // Each parser has its own way with broken brackets, and none invents a word or reorders them.
    place.doubtful = !regular && !place.cursor.at_field();
    name.remove_prefix(std::min(name.find_first_not_of(prefixes), name.size()));
    if (!regular) {
        place.cursor |= follow_whole(parent, name);
    }
    for (const std::string_view separators : separator_sets) {
        place.cursor |= follow_words(parent, name, separators, regular);
    }
    return place;
}

}  // namespace redirect_guard
