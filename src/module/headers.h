#pragma once

#include <string_view>

#include "module/configuration.h"
#include "module/nginx.h"
#include "redirect_guard/reason.h"

namespace redirect_guard {

/// Whether the headers announce a body.
inline bool has_body(const ngx_http_request_t* r) {
    return r->headers_in.content_length_n > 0 || r->headers_in.chunked != 0;
}

inline bool is_larger_than(const ngx_http_request_t* r, std::size_t limit) {
    return r->headers_in.content_length_n > static_cast<off_t>(limit);
}

inline std::string_view content_type_of(const ngx_http_request_t* r) {
    return r->headers_in.content_type != nullptr ? view(r->headers_in.content_type->value) : "";
}

/// Why the headers leave it open how a backend will read the request, if they do.
Reason check_headers(const ngx_http_request_t* r, bool with_body);

/// Whether the headers announce an upload that `redirect_guard_pass_types` names.
bool has_pass_type(const ngx_http_request_t* r, const LocationConfiguration& location);

}  // namespace redirect_guard
