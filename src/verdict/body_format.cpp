#include "verdict/body_format.h"

#include "redirect_guard/uploads.h"
#include "verdict/media_type.h"

namespace redirect_guard {
namespace {

/// UTF-16 and UTF-32 show by a byte-order mark, or by a zero in the first character.
bool is_wide(std::string_view body) {
    return body.starts_with("\xFF\xFE") || body.starts_with("\xFE\xFF") || body[0] == '\0' ||
           (body.size() > 1 && body[1] == '\0');
}

}  // namespace

BodyFormat format_of(std::string_view content_type, std::string_view body) {
    if (is_wide(body)) {
        return {.refusal = Reason::unsupported_charset};
    }
    if (content_type == json_type_name) {
        return {.json = true};
    }
    if (content_type == form_type_name && ascii::is_letter(body.front())) {
        return {.form = true};
    }
    const std::string_view type = type_of(content_type);
    BodyFormat format;
    format.json = is_json_type(type) || opening_of(body) == Opening::json;
    // Rack reads a body as a form if it has no type, or a multipart type with no boundary. Some
    // backends find a type anywhere in a list.
    const bool may_be_multipart = contains_folded(content_type, "multipart/");
    const bool may_be_form = type.empty() || contains_folded(content_type, "urlencoded");
    format.form = ascii::equals_folded(type, form_type_name) ||
                  (format.json && (may_be_form || may_be_multipart));
    format.multipart =
        ascii::equals_folded(type, "multipart/form-data") && !format.json && !may_be_form;
    // A lenient multipart parser could find a part inside valid JSON, but not without this header.
    if (!format.multipart && may_be_multipart &&
        (!format.json || contains_folded(body, "content-disposition"))) {
        format.refusal = Reason::multipart_body;
    } else if (!format.json && !format.form && !format.multipart) {
        format.refusal = Reason::unsupported_content_type;
    }
    return format;
}

}  // namespace redirect_guard
