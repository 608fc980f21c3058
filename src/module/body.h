#pragma once

#include <algorithm>
#include <cstddef>
#include <optional>
#include <string_view>

#include "module/configuration.h"
#include "module/headers.h"
#include "module/nginx.h"
#include "redirect_guard/fields.h"
#include "redirect_guard/reason.h"
#include "redirect_guard/uploads.h"

namespace redirect_guard {

/// An upload that has not shown within this many bytes that it is no JSON counts as JSON.
inline constexpr std::size_t max_opening_bytes = std::size_t{16} * 1024;

/// What there is to search of a body, which is nothing if it is absent or passed.
struct Body {
    /// Why it cannot be searched, if it cannot.
    Reason refusal = Reason::none;
    std::string_view bytes{};
    /// Whether `body_padding_bytes` can be read after the bytes.
    bool padded = false;
    bool copied = false;
};

/// Whether a body is on its way, and no module has yet decided how it is to be kept.
inline bool is_unread(const ngx_http_request_t* r) {
    return has_body(r) && r->request_body == nullptr && r->discard_body == 0;
}

/// As `opening_of`, but never undecided once the body has ended or `max_opening_bytes` are there.
Opening settled_opening(std::string_view start, bool ended);

/// The start of an unread body that came with the headers. Empty if it is chunked or HTTP/2.
inline std::string_view preread_of(const ngx_http_request_t* r) {
    if (r->http_version > NGX_HTTP_VERSION_11 || r->headers_in.chunked != 0) {
        return {};
    }
    const off_t size =
        std::min<off_t>(r->header_in->last - r->header_in->pos, r->headers_in.content_length_n);
    return view({static_cast<std::size_t>(size), r->header_in->pos});
}

/// Whether that is all of it.
inline bool came_with_headers(const ngx_http_request_t* r) {
    return r->headers_in.content_length_n == static_cast<off_t>(preread_of(r).size());
}

/// Whether `body_padding_bytes` can be read after the first `size` bytes of a buffer.
inline bool is_padded(const ngx_buf_t* buffer, std::size_t size) {
    return static_cast<std::size_t>(buffer->end - buffer->pos) >= size + body_padding_bytes;
}

/// The body that begins with `start`, or nothing if that takes more bytes.
std::optional<Body> body_from(const ngx_http_request_t* r, const LocationConfiguration& location,
                              std::string_view start, bool ended);

/// The body that NGINX has read. Its buffers are left as they are, for the backend.
Body kept_body(ngx_http_request_t* r, const LocationConfiguration& location) noexcept;

/// Gives back the copy of a body that lay in pieces, without waiting for the request's end.
void release(ngx_http_request_t* r, const Body& body) noexcept;

/// Lets the request go on as one with no body. False if memory ran out.
[[nodiscard]] bool drop_body(ngx_http_request_t* r) noexcept;

}  // namespace redirect_guard
