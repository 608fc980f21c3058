#include "verdict/json_parser.h"

#include <algorithm>
#include <charconv>
#include <new>

#include "redirect_guard/ascii.h"
#include "redirect_guard/fields.h"

namespace redirect_guard {
namespace {

namespace dom = simdjson::dom;

static_assert(body_padding_bytes >= simdjson::SIMDJSON_PADDING);

/// The parsers grow to the largest body seen.
constexpr std::size_t initial_capacity = 4096;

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

/// RFC 8259, section 6.
bool is_number(std::string_view text) {
    const auto take = [&text](std::string_view characters, std::size_t most) {
        const std::size_t count = std::min({text.find_first_not_of(characters), text.size(), most});
        text.remove_prefix(count);
        return count > 0;
    };
    const auto take_digits = [&] { return take("0123456789", text.size()); };
    take("-", 1);
    if ((!take("0", 1) && !take_digits()) || (take(".", 1) && !take_digits())) {
        return false;
    }
    if (take("eE", 1)) {
        take("+-", 1);
        return take_digits() && text.empty();
    }
    return text.empty();
}

constexpr std::size_t escape_bytes = 6;
constexpr unsigned high_surrogates = 0xD800;
constexpr unsigned low_surrogates = 0xDC00;

bool begins_with_escape_among(std::string_view text, unsigned surrogates) {
    unsigned unit = 0;
    return text.size() >= escape_bytes && text.starts_with("\\u") &&
           std::from_chars(&text[2], text.data() + escape_bytes, unit, 16).ec == std::errc() &&
           (unit & 0xFC00) == surrogates;
}

/// Returns the length of the escape at `at`, as far as it could hide a quote or another escape.
std::size_t tame_escape(std::string& json, std::size_t at) {
    const std::string_view text = std::string_view(json).substr(at);
    const bool high = begins_with_escape_among(text, high_surrogates);
    if (high && begins_with_escape_among(text.substr(escape_bytes), low_surrogates)) {
        return 2 * escape_bytes;
    }
    if (high || begins_with_escape_among(text, low_surrogates)) {
        json.replace(at, escape_bytes, "\\uFFFF");
    }
    return 2;
}

/// Returns the length of what looks like a number at `at`.
std::size_t tame_number(std::string& json, std::size_t at) {
    const std::size_t size =
        std::min(json.find_first_not_of("0123456789+-.eE", at), json.size()) - at;
    if (is_number(std::string_view(json).substr(at, size))) {
        json.replace(at, size, size, ' ')[at] = '0';
    }
    return size;
}

/// Replaces what is valid but simdjson cannot hold, and leaves whatever is invalid so.
std::string tamed(std::string_view text) {
    std::string json(text);
    bool in_string = false;
    for (std::size_t at = 0; at < json.size();) {
        if (in_string && json[at] == '\\') {
            at += tame_escape(json, at);
        } else if (!in_string && (json[at] == '-' || ascii::is_digit(json[at]))) {
            at += tame_number(json, at);
        } else {
            in_string = in_string != (json[at++] == '"');
        }
    }
    return json;
}

Reason reason_for(simdjson::error_code error) {
    switch (error) {
        case simdjson::SUCCESS:
            return Reason::none;
        case simdjson::DEPTH_ERROR:
            return Reason::json_too_deep;
        case simdjson::CAPACITY:
            return Reason::body_too_large;
        case simdjson::MEMALLOC:
            return Reason::internal_error;
        default:
            return Reason::malformed_json;
    }
}

}  // namespace

JsonParser::JsonParser() {
    if (usual_.allocate(initial_capacity, max_json_depth) != simdjson::SUCCESS ||
        deep_.allocate(initial_capacity, max_json_depth + 1) != simdjson::SUCCESS) {
        throw std::bad_alloc();
    }
}

Reason JsonParser::parse(std::string_view json, bool padded, dom::element& root) {
    const Reason reason = reason_for(parse_strictly(json, padded, root));
    return reason == Reason::malformed_json ? reason_for(parse_strictly(tamed(json), false, root))
                                            : reason;
}

simdjson::error_code JsonParser::parse_strictly(std::string_view json, bool padded,
                                                dom::element& root) {
    auto error = usual_.parse(json.data(), json.size(), !padded).get(root);
    if (error == simdjson::DEPTH_ERROR) {
        error = deep_.parse(json.data(), json.size(), !padded).get(root);
        if (error == simdjson::SUCCESS && !nests_within(root, max_json_depth)) {
            return simdjson::DEPTH_ERROR;
        }
    }
    return error;
}

}  // namespace redirect_guard
