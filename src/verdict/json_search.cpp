#include "verdict/json_search.h"

#include <algorithm>
#include <optional>

#include "verdict/form_names.h"
#include "verdict/json_parser.h"
#include "verdict/npos.h"

namespace redirect_guard {
namespace {

namespace dom = simdjson::dom;

std::string unescaped(std::string_view token) {
    std::string name;
    for (std::size_t at = 0; at < token.size(); ++at) {
        const std::string_view escape = token.substr(at, 2);
        const bool escaped = escape == "~0" || escape == "~1";
        name += !escaped ? token[at] : token[++at] == '0' ? '~' : '/';
    }
    return name;
}

/// Libraries differ over a path that is no JSON pointer. Go's and JavaScript's drop whatever
/// precedes the first slash, .NET's drops empty tokens, and Spring's reads `a.b` as `a/b`.
Cursor follow_patch_path(const Cursor& root, std::string_view path) {
    Cursor place = root.in(Syntax::form);
    for (bool first = true;; first = false) {
        const std::string_view token = path.substr(0, path.find('/'));
        if (!first || !token.empty()) {
            const Cursor before = place;
            place = follow_name(place, unescaped(token)).cursor;
            if (first || token.empty()) {
                place |= before;
            }
        }
        if (token.size() == path.size()) {
            return place.in(Syntax::json);
        }
        path.remove_prefix(token.size() + 1);
    }
}

/// Calls `visit` with each member of that name, since backends differ in which of two they keep.
template <typename Visit>
void for_each_member(dom::object object, std::string_view name, Visit visit) {
    for (const auto member : object) {
        if (is_name(member.key, name, Syntax::json)) {
            visit(member.value);
        }
    }
}

/// Where a member of the object at `place` lies.
Cursor place_of_member(const Cursor& place, std::string_view name) {
    Cursor next = place.member(name);
    // MongoDB, lodash and ASP.NET MVC take a member named `a.b` for a path.
    if (place.field().names.size() > 1 && name.find_first_of(".[") != npos) {
        next |= follow_name(place, name).cursor;
    }
    return next;
}

/// Rails cannot tell this member from a root array, which it keeps there.
constexpr std::string_view root_array_member = "_json";

/// The text of a string whose only escape is PHP's `\/`.
std::optional<std::string_view> with_bare_slashes(std::string_view text, std::string& buffer) {
    buffer.resize(std::max(buffer.size(), text.size()));
    char* out = buffer.data();
    for (const char* in = text.begin(); in != text.end(); *out++ = *in++) {
        if (*in == '\\' && *++in != '/') {
            return std::nullopt;
        }
    }
    return std::string_view(buffer.data(), out);
}

/// Follows one field through a document.
class Walk {
public:
    explicit Walk(Sightings& sightings) : sightings_(sightings) {}

    void from_root(dom::element value, const Cursor& root) {
        if (dom::object object; value.get(object) == simdjson::SUCCESS) {
            through_object(object, root, true);
        } else if (dom::array array; value.get(array) == simdjson::SUCCESS) {
            through_root_array(array, root);
        }
    }

    void from(dom::element value, const Cursor& place) {
        const bool container = value.is_object() || value.is_array();
        if (place.at_field() && !(container && place.at_list())) {
            record(value, place);
        } else if (!container || !place.has_field_below()) {
            return;
        } else if (dom::object object; value.get(object) == simdjson::SUCCESS) {
            through_object(object, place, false);
        } else if (dom::array array; value.get(array) == simdjson::SUCCESS) {
            through_array(array, place);
        }
    }

private:
    void record(dom::element value, const Cursor& place) {
        std::string_view text;
        if (value.get(text) != simdjson::SUCCESS && !value.is_null()) {
            sightings_.refuse(place, Reason::field_not_string);
        } else if (text.find(lone_surrogate) != npos) {
            sightings_.refuse(place, Reason::invalid_utf8);
        } else {
            sightings_.add(place, text);
        }
    }

    void through_object(dom::object object, const Cursor& place, bool is_root) {
        for (auto member = object.begin(), end = object.end(); member != end; ++member) {
            const std::string_view name = member.key();
            if (place.passes_over(name)) {
                continue;
            }
            from(member.value(), place_of_member(place, name));
            dom::array array;
            if (is_root && name == root_array_member &&
                member.value().get(array) == simdjson::SUCCESS) {
                through_root_array(array, place);
            }
        }
    }

    void through_array(dom::array array, const Cursor& place) {
        std::size_t index = 0;
        for (const dom::element item : array) {
            from(item, place.element(index++));
        }
    }

    void through_root_array(dom::array array, const Cursor& root) {
        // A field such as `/*/url` or `/**/url` goes through the array itself.
        through_array(array, root);
        for (const dom::element item : array) {
            if (dom::object object; item.get(object) == simdjson::SUCCESS) {
                if (!root.is_anywhere()) {
                    sightings_.begin_another_root(root);
                    through_object(object, root, false);
                }
                as_patch_operation(object, root);
            }
        }
    }

    void as_patch_operation(dom::object operation, const Cursor& root) {
        bool puts = false;
        bool may_copy = false;
        // JavaScript's library makes a string of `["copy"]`, and takes a missing `from` for the
        // member `undefined`.
        bool copies = false;
        for_each_member(operation, "op", [&](dom::element op) {
            std::string_view name;
            // .NET also takes an operation by its number.
            const bool named = op.get(name) == simdjson::SUCCESS;
            const auto is = [&](std::string_view one) {
                return named && ascii::equals_folded(name, one);
            };
            puts = puts || !(is("test") || is("remove"));
            may_copy = may_copy || !(is("test") || is("remove") || is("add") || is("replace"));
            copies = copies || is("copy") || is("move") || op.is_array();
        });
        for_each_member(operation, "from",
                        [&](dom::element /*source*/) { copies = copies || may_copy; });
        std::optional<Cursor> target;
        for_each_member(operation, "path", [&](dom::element path) {
            if (std::string_view text; puts && path.get(text) == simdjson::SUCCESS) {
                const Cursor place = follow_patch_path(root, text);
                target = target ? * target |= place : place;
            }
        });
        if (target) {
            apply(operation, *target, copies);
        }
    }

    void apply(dom::object operation, const Cursor& target, bool copies) {
        if (target.is_inside_url()) {
            sightings_.refuse(target, Reason::field_not_string);
        }
        // What is copied to a place of no significance holds only fields that were judged before.
        if (copies && (target.at_field() || target.has_field_below()) && !target.is_anywhere()) {
            sightings_.refuse(target, Reason::copied_field);
        }
        for_each_member(operation, "value", [&](dom::element value) { from(value, target); });
    }

    Sightings& sightings_;
};

}  // namespace

JsonSearch::JsonSearch(Sightings& sightings)
    : sightings_(sightings), parser_(std::make_unique<JsonParser>()) {}

JsonSearch::~JsonSearch() = default;

Reason JsonSearch::search_request(std::string_view json, bool padded) {
    if (!skim(json)) {
        return search_parsed(json, padded);
    }
    for (std::size_t field = 0; field < sightings_.field_count(); ++field) {
        const Cursor root = sightings_.root(field, Syntax::json);
        for (const JsonSkim::Member& member : skim_.members()) {
            if (!root.passes_over(member.name)) {
                search_member(place_of_member(root, member.name), member);
            }
        }
    }
    return Reason::none;
}

/// Whether the members that a skim keeps are all that could hold a field.
bool JsonSearch::skim(std::string_view json) {
    Initials initials = 0;
    for (std::size_t field = 0; field < sightings_.field_count(); ++field) {
        const char initial = sightings_.field(field).names.front().front();
        if (!ascii::is_letter(initial)) {
            return false;
        }
        initials |= initial_bit(initial);
    }
    return skim_.read(json, initials) &&
           std::ranges::none_of(skim_.members(), [](const JsonSkim::Member& member) {
               return member.name == root_array_member;
           });
}

void JsonSearch::search_member(const Cursor& place, const JsonSkim::Member& member) {
    if (place.at_field() && member.value.front() == '"') {
        const std::string_view written = member.value.substr(1, member.value.size() - 2);
        const auto text = member.has_escapes ? with_bare_slashes(written, text_) : written;
        if (text && (skim_.is_ascii() || ascii::is_ascii(*text))) {
            sightings_.add(place, *text);
            return;
        }
    }
    if (place.at_field() || place.has_field_below()) {
        sightings_.refuse(search_value(place, member.value));
    }
}

[[gnu::noinline]] Reason JsonSearch::search_parsed(std::string_view json, bool padded) {
    dom::element root;
    const Reason refusal = parser_->parse(json, padded, root);
    for (std::size_t field = 0; refusal == Reason::none && field < sightings_.field_count();
         ++field) {
        Walk(sightings_).from_root(root, sightings_.root(field, Syntax::json));
    }
    return refusal;
}

[[gnu::noinline]] Reason JsonSearch::search_value(const Cursor& place, std::string_view json) {
    dom::element value;
    const Reason refusal = parser_->parse(json, false, value);
    if (refusal == Reason::none) {
        Walk(sightings_).from(value, place.in(Syntax::json));
    }
    return refusal;
}

}  // namespace redirect_guard
