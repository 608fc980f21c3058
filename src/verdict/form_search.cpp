#include "verdict/form_search.h"

#include <algorithm>

#include "redirect_guard/uploads.h"
#include "url/percent.h"
#include "verdict/form_values.h"
#include "verdict/npos.h"

namespace redirect_guard {
namespace {

bool has_international_host(std::string_view url) {
    const auto end_of_scheme = url.find_first_of(":/?#");
    const bool has_host = end_of_scheme != npos && url.substr(end_of_scheme).starts_with("://");
    return !ascii::is_ascii(
        url.substr(0, url.find_first_of("/?#", has_host ? end_of_scheme + 3 : 0)));
}

bool matters(const NamedPlace& place) {
    return place.touches_field() || place.cursor.has_field_below();
}

}  // namespace

FormSearch::FormSearch(Sightings& sightings, JsonSearch& json)
    : sightings_(sightings), json_(json) {}

void FormSearch::find_roots() {
    roots_.clear();
    for (std::size_t field = 0; field < sightings_.field_count(); ++field) {
        roots_.push_back(sightings_.root(field, Syntax::form));
    }
}

void FormSearch::search_pairs(std::string_view pairs, Source source) {
    source_ = source;
    find_roots();
    const auto mark = source == Source::path ? pairs.find('?') : npos;
    const char* query_start = mark != npos ? pairs.data() + mark + 1 : nullptr;
    const bool in_pieces = source == Source::path || pairs.find(';') != npos;
    while (!pairs.empty()) {
        const std::string_view pair = pairs.substr(0, pairs.find('&'));
        pairs.remove_prefix(std::min(pairs.size(), pair.size() + 1));
        search_pair(pair);
        if (in_pieces) {
            search_pieces(pair, query_start);
        }
    }
}

/// Some backends also split at `;`, and others do not: they cannot be given one value. Nor can a
/// capture of the path, which may begin at any slash.
void FormSearch::search_pieces(std::string_view pair, const char* query_start) {
    const std::string_view separators = source_ == Source::path ? ";/?" : ";";
    for (auto cut = pair.find_first_of(separators); cut != npos;) {
        pair.remove_prefix(cut + 1);
        cut = pair.find_first_of(separators);
        const std::string_view piece = pair.substr(0, cut);
        if (pair.data() == query_start) {
            search_pair(pair);
        } else if (could_name_a_field(piece) &&
                   (source_ != Source::path || piece.find('=') != npos)) {
            refuse_if_field(piece.substr(0, piece.find('=')));
            search_names_ending_in_brackets(piece);
        }
    }
}

void FormSearch::search_pair(std::string_view pair) {
    if (!could_name_a_field(pair)) {
        return;
    }
    const auto equals = pair.find('=');
    const std::string_view value = equals == npos ? "" : pair.substr(equals + 1);
    if (value.find('=') != npos) {
        search_names_ending_in_brackets(pair);
    }
    const std::string_view name = decode_name(pair.substr(0, equals));
    for (const Cursor& root : roots_) {
        if (const NamedPlace place = follow_name(root, name); matters(place)) {
            search_encoded_value(place, value);
        }
    }
}

/// qs ends a name at the first `]=`, wherever that is. Its later versions decode `%5D` first.
void FormSearch::search_names_ending_in_brackets(std::string_view pair) {
    for (const std::string_view ending : {"]=", "%5d="}) {
        const auto found = ascii::find_folded(pair, ending);
        if (found != npos && pair.find('=') < found) {
            refuse_if_field(pair.substr(0, found + ending.size() - 1));
        }
    }
}

void FormSearch::refuse_if_field(std::string_view name) {
    name = decode_name(name);
    for (const Cursor& root : roots_) {
        if (follow_name(root, name).touches_field()) {
            sightings_.refuse(root, Reason::field_not_string);
        }
    }
}

void FormSearch::search_encoded_value(const NamedPlace& place, std::string_view value) {
    if (const auto plain = decode_plain_form_value(value, value_)) {
        search_value(place, *plain);
        return;
    }
    const auto [decoded, has_one_reading] = decode_form_value(value, value_);
    search_value(place, decoded);
    // Some servers read a request line as Latin-1, which would make it another host.
    if (place.cursor.at_field() &&
        (!has_one_reading ||
         (source_ != Source::body && !ascii::is_ascii(value) && has_international_host(decoded)))) {
        sightings_.refuse(place.cursor, Reason::ambiguous_encoding);
    }
}

void FormSearch::search_value(const NamedPlace& place, std::string_view value) {
    const Cursor& cursor = place.cursor;
    if (cursor.is_inside_url() || (cursor.at_field() && place.doubtful)) {
        sightings_.refuse(cursor, Reason::field_not_string);
    } else if (cursor.at_field()) {
        sightings_.add(cursor, value);
    } else if (cursor.has_field_below() && opening_of(value) == Opening::json) {
        // Where any name would do, a value such as `[urgent, call me` is only text.
        const Reason refusal = json_.search_value(cursor, value);
        if (refusal != Reason::none && !is_wildcard(cursor.field().names.front())) {
            sightings_.refuse(cursor, refusal);
        }
    }
}

void FormSearch::search_part(const Part& part) {
    find_roots();
    for (const Cursor& root : roots_) {
        NamedPlace place = follow_name(root, part.name);
        // Browsers escape a few characters of a name, and some backends then decode all escapes.
        if (part.name.find('%') != npos) {
            place.cursor |= follow_name(root, percent_decode(part.name)).cursor;
        }
        if (part.is_file && place.touches_field()) {
            sightings_.refuse(root, Reason::field_not_string);
        } else if (part.is_latin && place.cursor.at_field() && !ascii::is_ascii(part.content)) {
            sightings_.refuse(root, Reason::ambiguous_encoding);
        } else if (!part.is_file || part.is_json) {
            search_value(place, part.content);
        }
    }
    // With files, a GraphQL client sends in this part what would have been the body.
    if (part.name == "operations" && opening_of(part.content) == Opening::json) {
        sightings_.refuse(json_.search_request(part.content, false));
    }
}

bool FormSearch::could_name_a_field(std::string_view text) const {
    return !text.empty() && std::any_of(roots_.begin(), roots_.end(), [text](const Cursor& root) {
        return !root.passes_over(text);
    });
}

std::string_view FormSearch::decode_name(std::string_view name) {
    if (std::none_of(name.begin(), name.end(), [](char c) { return c == '%' || c == '+'; })) {
        return name;
    }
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
    return name_;
}

}  // namespace redirect_guard
