#include "verdict/json_search.h"

#include <simdjson.h>

#include <charconv>
#include <new>

#include "snapshot/bytes.h"
#include "verdict/fold.h"

namespace redirect_guard {
namespace {

namespace dom = simdjson::dom;

static_assert(body_padding_bytes >= simdjson::SIMDJSON_PADDING);

/// The parsers grow to the largest body seen.
constexpr std::size_t initial_capacity = 4096;

bool is_name(std::string_view key, std::string_view name) {
    if (key.size() < name.size()) {
        return false;
    }
    if (same_bytes(key, name)) {
        return true;
    }
    for (const char wanted : name) {
        if (key.empty() || take_folded(key) != wanted) {
            return false;
        }
    }
    return key.empty();
}

void record(dom::element value, std::size_t field, Sightings& sightings) {
    std::string_view text;
    if (value.get(text) == simdjson::SUCCESS || value.is_null()) {
        sightings.add_string(field, text);
    } else {
        sightings.add_other(field);
    }
}

/// Follows every member that fits, since backends differ in which of two they keep.
void follow(dom::element value, std::span<const std::string> names, std::size_t field,
            Sightings& sightings) {
    if (names.empty()) {
        record(value, field, sightings);
        return;
    }
    const std::string_view name = names.front();
    if (dom::object object; value.get(object) == simdjson::SUCCESS) {
        for (auto member = object.begin(), end = object.end(); member != end; ++member) {
            if (is_name(member.key(), name)) {
                follow(member.value(), names.subspan(1), field, sightings);
            }
        }
        return;
    }
    std::size_t index = 0;
    dom::element item;
    if (std::from_chars(name.begin(), name.end(), index).ptr == name.end() &&
        value.at(index).get(item) == simdjson::SUCCESS) {
        follow(item, names.subspan(1), field, sightings);
    }
}

bool nests_within(dom::element value, std::size_t levels) {
    bool within = levels > 0 || (!value.is_object() && !value.is_array());
    if (dom::object object; value.get(object) == simdjson::SUCCESS) {
        for (const auto member : object) {
            within = within && nests_within(member.value, levels - 1);
        }
    } else if (dom::array array; value.get(array) == simdjson::SUCCESS) {
        for (const dom::element item : array) {
            within = within && nests_within(item, levels - 1);
        }
    }
    return within;
}

}  // namespace

/// simdjson counts a value as a level, but not an empty container. So one parser takes what is
/// surely within the limit, and the other takes a level more, for `nests_within` to decide.
struct JsonSearch::Parsers {
    dom::parser usual;
    dom::parser deep;

    simdjson::error_code parse(std::string_view json, bool padded, dom::element& root) {
        auto error = usual.parse(json.data(), json.size(), !padded).get(root);
        if (error == simdjson::DEPTH_ERROR) {
            error = deep.parse(json.data(), json.size(), !padded).get(root);
            if (error == simdjson::SUCCESS && !nests_within(root, max_json_depth)) {
                return simdjson::DEPTH_ERROR;
            }
        }
        return error;
    }
};

JsonSearch::JsonSearch() : parsers_(std::make_unique<Parsers>()) {
    if (parsers_->usual.allocate(initial_capacity, max_json_depth) != simdjson::SUCCESS ||
        parsers_->deep.allocate(initial_capacity, max_json_depth + 1) != simdjson::SUCCESS) {
        throw std::bad_alloc();
    }
}

JsonSearch::~JsonSearch() = default;

Reason JsonSearch::search(std::span<const Field> fields, std::string_view json, bool padded,
                          Sightings& sightings) {
    dom::element root;
    switch (parsers_->parse(json, padded, root)) {
        case simdjson::SUCCESS:
            break;
        case simdjson::DEPTH_ERROR:
            return Reason::json_too_deep;
        case simdjson::CAPACITY:
            return Reason::body_too_large;
        case simdjson::MEMALLOC:
            return Reason::internal_error;
        default:
            return Reason::malformed_json;
    }
    if (!root.is_object()) {
        return Reason::json_root_not_object;
    }
    for (std::size_t field = 0; field < fields.size(); ++field) {
        follow(root, fields[field].names, field, sightings);
    }
    return Reason::none;
}

}  // namespace redirect_guard
