#include <algorithm>

#include "redirect_guard/ascii.h"
#include "redirect_guard/fields.h"
#include "verdict/field_names.h"

namespace redirect_guard {
namespace {

/// Takes each `[]` off the end of the last name, and adds a `*` for it.
void expand_brackets(std::vector<std::string>& names) {
    std::size_t lists = 0;
    for (std::string& last = names.back(); last.size() > 2 && last.ends_with("[]"); ++lists) {
        last.resize(last.size() - 2);
    }
    names.insert(names.end(), lists, std::string(each_member));
}

std::string_view slip_in(std::string_view name, bool alone) {
    const auto has = [name](std::string_view characters) {
        return name.find_first_of(characters) != std::string_view::npos;
    };
    if (has(", |")) {
        return "it is one name; give several fields as separate words";
    }
    if (has("$")) {
        return "it is taken as written, since a field cannot be a variable or a JSONPath";
    }
    if (has(".[]") || (alone && has("/"))) {
        return "it is one name; write a nested field as /outer/inner, and a list as /name/*";
    }
    if (has("*") && !is_wildcard(name)) {
        return "a * stands only for a whole name, as in /links/*";
    }
    return has("=&?#:\"'") ? "a name seldom holds any of = & ? # : or a quote" : "";
}

}  // namespace

Result<Field> Field::parse(std::string_view text) {
    if (text.size() > max_field_name_bytes ||
        !std::all_of(text.begin(), text.end(), [](char c) { return c >= ' ' && c <= '~'; })) {
        return Problem{"invalid_field", "a field's name is printable ASCII, of at most " +
                                            std::to_string(max_field_name_bytes) + " bytes"};
    }
    const bool pointer = text.starts_with('/');
    Field field{{""}};
    for (std::size_t at = pointer ? 1 : 0; at < text.size(); ++at) {
        if (pointer && text[at] == '/') {
            field.names.emplace_back();
        } else if (pointer && text[at] == '~') {
            const std::string_view escape = text.substr(at++, 2);
            if (escape != "~0" && escape != "~1") {
                return Problem{"invalid_field", "in a JSON pointer, ~ is followed by 0 or 1"};
            }
            field.names.back() += escape == "~0" ? '~' : '/';
        } else {
            field.names.back() += ascii::to_lower(text[at]);
        }
    }
    if (std::find(field.names.begin(), field.names.end(), "") != field.names.end()) {
        return Problem{"invalid_field", "a field's name may not be empty"};
    }
    expand_brackets(field.names);
    return field;
}

bool Field::coincides_with(const Field& other) const {
    return std::equal(names.begin(), names.end(), other.names.begin(), other.names.end(),
                      [](std::string_view one, std::string_view another) {
                          return is_wildcard(one) == is_wildcard(another) &&
                                 is_index(one) == is_index(another) &&
                                 is_name(one, another, Syntax::json);
                      });
}

bool Field::has_wildcard() const {
    return std::any_of(names.begin(), names.end(), is_wildcard);
}

std::string_view Field::probable_slip() const {
    if (std::all_of(names.begin(), names.end(), is_wildcard)) {
        return "it names no member, so every value of a request would have to be a URL";
    }
    for (const std::string& name : names) {
        if (const std::string_view slip = slip_in(name, names.size() == 1); !slip.empty()) {
            return slip;
        }
    }
    return {};
}

}  // namespace redirect_guard
