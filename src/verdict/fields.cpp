#include "redirect_guard/fields.h"

#include <algorithm>

#include "redirect_guard/ascii.h"
#include "verdict/body_format.h"
#include "verdict/form_search.h"
#include "verdict/json_search.h"
#include "verdict/sightings.h"

namespace redirect_guard {
namespace {

bool has_international_host(std::string_view url) {
    constexpr std::string_view scheme = "https://";
    return !ascii::is_ascii(url.substr(0, url.find_first_of("/?#", scheme.size())));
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
    return field;
}

struct FieldFinder::State {
    Sightings sightings;
    JsonSearch json;
    FormSearch form;

    Reason search_body(std::span<const Field> fields, const RequestText& request,
                       const BodyFormat& format) {
        std::string_view body = request.body;
        if (body.starts_with(utf8_byte_order_mark)) {
            body.remove_prefix(utf8_byte_order_mark.size());
        }
        if (format.form) {
            form.search(fields, body, sightings);
        }
        return format.json ? json.search(fields, body, request.padded, sightings) : Reason::none;
    }
};

FieldFinder::FieldFinder() : state_(std::make_unique<State>()) {}

FieldFinder::~FieldFinder() = default;

Reason FieldFinder::search(std::span<const Field> fields, const RequestText& request) {
    Sightings& sightings = state_->sightings;
    sightings.clear();
    count_ = 0;
    if (!request.body.empty()) {
        const BodyFormat format = format_of(request.content_type, request.body);
        const Reason refusal = format.refusal != Reason::none
                                   ? format.refusal
                                   : state_->search_body(fields, request, format);
        if (refusal != Reason::none) {
            return refusal;
        }
        for (std::size_t field = 0; format.latin && field < fields.size(); ++field) {
            if (!ascii::is_ascii(sightings.value(field))) {
                return Reason::ambiguous_encoding;
            }
        }
    }
    state_->form.search(fields, request.query, sightings);
    for (std::size_t field = 0; field < fields.size(); ++field) {
        if (const std::string_view url = sightings.value(field); !url.empty()) {
            urls_[count_++] = url;
            // Some servers read a request line as Latin-1, which would make it another host.
            if (!ascii::is_ascii(request.query) && has_international_host(url)) {
                sightings.refuse(Reason::ambiguous_encoding);
            }
        }
    }
    return sightings.refusal();
}

}  // namespace redirect_guard
