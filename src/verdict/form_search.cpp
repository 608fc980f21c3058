#include "verdict/form_search.h"

#include <algorithm>

#include "url/percent.h"
#include "verdict/fold.h"

namespace redirect_guard {
namespace {

constexpr auto npos = std::string_view::npos;

enum class Spelling { other_name, plain, structured };

char take_form_byte(std::string_view text, std::size_t& position) {
    if (text[position] == '+') {
        ++position;
        return ' ';
    }
    return take_decoded(text, position);
}

std::string_view take_run(std::string_view& text, std::string_view characters) {
    const std::string_view run = text.substr(0, text.find_first_not_of(characters));
    text.remove_prefix(run.size());
    return run;
}

/// PHP reads `.`, a space and a `[` that is never closed as `_`.
bool take_name(std::string_view& text, std::string_view name) {
    const auto as_php = [](char c) { return c == '.' || c == ' ' ? '_' : c; };
    std::string_view rest = text;
    for (const char wanted : name) {
        if (rest.empty()) {
            return false;
        }
        const char found = take_folded(rest);
        if (as_php(found) != as_php(wanted) &&
            (found != '[' || as_php(wanted) != '_' || rest.find(']') != npos)) {
            return false;
        }
    }
    text = rest;
    return true;
}

/// qs drops whatever stands between a `]` and the next `[`.
bool take_name_after_stray_text(std::string_view& text, std::string_view name) {
    std::string_view rest = text.substr(std::min(text.find('['), text.size()));
    if (take_run(rest, "[").empty() || !take_name(rest, name)) {
        return false;
    }
    text = rest;
    return true;
}

/// Takes the names below a pointer's first, written `a[b][c]` or `a.b.c`.
bool take_nested_names(std::string_view& text, std::span<const std::string> names) {
    std::string_view separator;
    for (const std::string& name : names) {
        separator = separator.empty() ? take_run(text, "[].") : separator;
        if ((!separator.empty() && take_name(text, name)) ||
            (separator.starts_with(']') && separator.find('[') == npos &&
             take_name_after_stray_text(text, name))) {
            separator = {};
            continue;
        }
        // `a[][c]` appends to an array, so it could be any index.
        if (separator.find("[]") == npos ||
            !std::all_of(name.begin(), name.end(), ascii::is_digit)) {
            return false;
        }
    }
    // Any more text makes the spelling doubtful, not another name: PHP and qs drop it.
    if (!names.empty() && text == "]") {
        text.remove_prefix(1);
    }
    return true;
}

Spelling spelling_of(const Field& field, std::string_view text) {
    // PHP drops leading spaces, and URLSearchParams a `?`. Rack and qs read `[name]` as the name,
    // and Spring reads `!name` as its default.
    bool structured = false;
    if (!take_name(text, field.names.front())) {
        structured = take_run(text, " []?!").find_first_not_of(' ') != npos;
        if (!take_name(text, field.names.front())) {
            return Spelling::other_name;
        }
    }
    if (!take_nested_names(text, std::span(field.names).subspan(1))) {
        return Spelling::other_name;
    }
    if (text.empty()) {
        return structured ? Spelling::structured : Spelling::plain;
    }
    return text.front() == '[' || text.front() == ']' ? Spelling::structured : Spelling::other_name;
}

/// Most pairs are told from every field by their first two letters, with nothing decoded.
bool could_name_a_field(std::span<const Field> fields, std::string_view pair) {
    return !pair.empty() && std::any_of(fields.begin(), fields.end(), [pair](const Field& field) {
        const std::string_view name = field.names.front();
        for (std::size_t at = 0; at < std::min({std::size_t{2}, pair.size(), name.size()}); ++at) {
            if (!ascii::is_letter(pair[at])) {
                return true;
            }
            if (ascii::to_lower(pair[at]) != name[at]) {
                return false;
            }
        }
        return true;
    });
}

/// Express keeps a whole value undecoded if one escape is broken, so that a `%2F` no longer ends
/// the host. ASP.NET decodes `%u002e`. A value cut at `;` may end in `.. `, which a browser trims.
bool has_one_reading(std::string_view value) {
    bool escapes = false;
    bool broken = false;
    char previous = 0;
    bool previous_escaped = false;
    for (std::size_t position = 0; position < value.size();) {
        const std::size_t start = position;
        const char byte = take_form_byte(value, position);
        const bool escaped = position - start > 1;
        const bool stray = byte == '%' && !escaped;
        if ((stray && ascii::starts_with_folded(value.substr(start), "%u00")) ||
            (value[start] == ';' && previous == ' ')) {
            return false;
        }
        const bool continues_character = (byte & 0xC0) == 0x80;
        broken = broken || stray || (continues_character && escaped != previous_escaped);
        escapes = escapes || escaped;
        previous = byte;
        previous_escaped = escaped;
    }
    return !broken || !escapes;
}

}  // namespace

void FormSearch::search(std::span<const Field> fields, std::string_view form,
                        Sightings& sightings) {
    while (!form.empty()) {
        std::string_view pair = form.substr(0, form.find('&'));
        form.remove_prefix(std::min(form.size(), pair.size() + 1));
        search_pair(fields, pair, false, sightings);
        // Some backends also split at `;`, and others do not: they cannot be given one value.
        for (auto semicolon = pair.find(';'); semicolon != npos;) {
            pair.remove_prefix(semicolon + 1);
            semicolon = pair.find(';');
            search_pair(fields, pair.substr(0, semicolon), true, sightings);
        }
    }
}

void FormSearch::search_pair(std::span<const Field> fields, std::string_view pair,
                             bool after_semicolon, Sightings& sightings) {
    if (!could_name_a_field(fields, pair)) {
        return;
    }
    const auto equals = pair.find('=');
    const std::string_view name = decode_name(pair.substr(0, equals));
    for (std::size_t field = 0; field < fields.size(); ++field) {
        const Spelling spelling = spelling_of(fields[field], name);
        if (spelling == Spelling::plain && !after_semicolon) {
            const std::string_view value = equals == npos ? "" : pair.substr(equals + 1);
            sightings.add_string(field, decode_value(field, value));
            if (!has_one_reading(value)) {
                sightings.refuse(Reason::ambiguous_encoding);
            }
        } else if (spelling != Spelling::other_name) {
            sightings.add_other(field);
        }
    }
}

std::string_view FormSearch::decode_name(std::string_view name) {
    name_.clear();
    for (std::size_t position = 0; position < name.size();) {
        // ASP.NET reads `%u0072` as `%72`.
        if (ascii::starts_with_folded(name.substr(position), "%u00")) {
            name_ += percent_decode("%" + std::string(name.substr(position + 4, 2)));
            position += 6;
        } else {
            name_ += take_form_byte(name, position);
        }
    }
    // PHP ends a name at a NUL.
    return name_.c_str();
}

std::string_view FormSearch::decode_value(std::size_t field, std::string_view value) {
    auto& buffer = values_[field];
    std::size_t size = 0;
    for (std::size_t position = 0; position < value.size() && size < buffer.size();) {
        buffer[size++] = take_form_byte(value, position);
    }
    return {buffer.data(), size};
}

}  // namespace redirect_guard
