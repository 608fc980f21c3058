#pragma once

#include <cstddef>

#include "module/nginx.h"
#include "redirect_guard/fields.h"

namespace redirect_guard {

/// Whether the headers announce a body.
inline bool has_body(const ngx_http_request_t* r) {
    return r->headers_in.content_length_n > 0 || r->headers_in.chunked != 0;
}

inline bool is_larger_than(const ngx_http_request_t* r, std::size_t limit) {
    return r->headers_in.content_length_n > static_cast<off_t>(limit);
}

/// Fills in the type and the body that NGINX has read, or returns why they cannot be searched.
/// The request's buffers are left as they are, for the backend.
Reason gather_body(ngx_http_request_t* r, std::size_t limit, RequestText& text);

/// Gives back the copy of a body that lay in pieces, without waiting for the request's end.
void release_body(ngx_http_request_t* r, const RequestText& text);

}  // namespace redirect_guard
