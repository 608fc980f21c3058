#include "module/headers.h"

#include <span>

#include "redirect_guard/ascii.h"

namespace redirect_guard {

/// `headers_in` knows only the first Content-Type, and no Content-Encoding.
Reason check_headers(const ngx_http_request_t* r, bool with_body) {
    Reason refusal = Reason::none;
    for (const ngx_list_part_t* part = &r->headers_in.headers.part; part != nullptr;
         part = part->next) {
        for (const auto& header :
             std::span(static_cast<ngx_table_elt_t*>(part->elts), part->nelts)) {
            const std::string_view name = view({header.key.len, header.lowcase_key});
            if (name == "content-type" && &header != r->headers_in.content_type) {
                return Reason::duplicate_content_type;
            }
            if (name == "content-encoding" && with_body && header.value.len != 0 &&
                !ascii::equals_folded(view(header.value), "identity")) {
                refusal = Reason::compressed_body;
            }
        }
    }
    return refusal;
}

bool has_pass_type(const ngx_http_request_t* r, const LocationConfiguration& location) {
    return location.pass_types && is_pass_type(*location.pass_types, content_type_of(r)) &&
           check_headers(r, true) == Reason::none;
}

}  // namespace redirect_guard
