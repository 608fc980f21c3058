#include "redirect_guard/fields.h"

#include <algorithm>

#include "url/percent.h"
#include "verdict/body_format.h"
#include "verdict/form_search.h"
#include "verdict/json_search.h"
#include "verdict/media_type.h"
#include "verdict/multipart.h"
#include "verdict/sightings.h"

namespace redirect_guard {
namespace {

constexpr std::string_view utf8_byte_order_mark = "\xEF\xBB\xBF";

/// Django decodes the query by the body's charset, even with no body.
bool can_be_searched(const RequestText& request, Charset charset) {
    if (charset <= Charset::latin) {
        return true;
    }
    const bool has_pairs =
        !request.query.empty() || request.path.find('=') != std::string_view::npos;
    return request.body.empty() && (!has_pairs || (charset == Charset::legacy &&
                                                   ascii::is_ascii(percent_decode(request.query)) &&
                                                   ascii::is_ascii(percent_decode(request.path))));
}

}  // namespace

struct FieldFinder::State {
    Sightings sightings;
    JsonSearch json{sightings};
    FormSearch form{sightings, json};
    /// A backend that heeds the declared charset reads bytes above 0x7F as other characters.
    bool latin = false;

    /// `proxy_pass` sends a capture on decoded, so a line break in it would end the request line.
    void search_path(std::string_view path) {
        bool has_pair = false;
        for (const unsigned char c : path) {
            if (c < ' ' || c == 0x7F) {
                sightings.refuse(Reason::control_in_path);
            }
            has_pair = has_pair || c == '=';
        }
        if (has_pair) {
            form.search_pairs(path, FormSearch::Source::path);
        }
    }

    /// Returns `none`, or why the body cannot be searched.
    Reason search_body(const RequestText& request) {
        const BodyFormat format = format_of(request.content_type, request.body);
        if (format.refusal != Reason::none) {
            return format.refusal;
        }
        if (format.multipart) {
            return search_parts(MultipartReader(request.content_type, request.body));
        }
        std::string_view body = request.body;
        if (body.starts_with(utf8_byte_order_mark)) {
            body.remove_prefix(utf8_byte_order_mark.size());
        }
        if (format.form) {
            form.search_pairs(body, FormSearch::Source::body);
        }
        return format.json ? json.search_request(body, request.padded) : Reason::none;
    }

    Reason search_parts(MultipartReader reader) {
        for (Part part; reader.next(part);) {
            form.search_part(part);
        }
        latin = latin || reader.is_latin();
        return reader.refusal();
    }
};

FieldFinder::FieldFinder() : state_(std::make_unique<State>()) {}

FieldFinder::~FieldFinder() = default;

Reason FieldFinder::search(std::span<const Field> fields, const RequestText& request,
                           const Field* key_field, const UrlRules& rules) {
    State& state = *state_;
    state.sightings.start(fields, key_field, rules);
    const Charset charset = charset_of(request.content_type);
    if (!can_be_searched(request, charset)) {
        return Reason::unsupported_charset;
    }
    state.latin = charset == Charset::latin;
    state.search_path(request.path);
    if (!request.query.empty()) {
        state.form.search_pairs(request.query, FormSearch::Source::query);
    }
    if (!request.body.empty()) {
        if (const Reason refusal = state.search_body(request); refusal != Reason::none) {
            return refusal;
        }
    }
    if (state.latin && !std::all_of(urls().begin(), urls().end(), ascii::is_ascii)) {
        state.sightings.refuse(Reason::ambiguous_encoding);
    }
    return state.sightings.refusal();
}

std::span<const std::string_view> FieldFinder::urls() const {
    return state_->sightings.urls();
}

std::size_t FieldFinder::field_of(std::size_t index) const {
    return state_->sightings.field_of(index);
}

bool FieldFinder::has_cut_unwaivable() const {
    return state_->sightings.has_cut_unwaivable();
}

std::optional<std::string_view> FieldFinder::key() const {
    const auto key = state_->sightings.key();
    return key && (!state_->latin || ascii::is_ascii(*key)) ? key : std::nullopt;
}

}  // namespace redirect_guard
