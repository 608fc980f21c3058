#include "module/body.h"

#include <algorithm>

namespace redirect_guard {
namespace {

/// Of a body that has been read. HTTP/2 fills in a missing length only after the body filters.
off_t length_of(const ngx_http_request_t* r) {
    const off_t length = r->headers_in.content_length_n;
    return length >= 0 ? length : r->request_body->received;
}

/// An error page can bring a request here after a failed read, or after a backend has been
/// streamed the body and NGINX has let go of it.
bool is_complete(const ngx_http_request_t* r) {
    const ngx_http_request_body_t* body = r->request_body;
    if (body == nullptr) {
        return false;
    }
    off_t size = 0;
    for (const ngx_chain_t* link = body->bufs; link != nullptr; link = link->next) {
        if (link->buf->in_file != 0 && link->buf->file->fd == NGX_INVALID_FILE) {
            return false;
        }
        size += ngx_buf_size(link->buf);
    }
    return body->last_saved != 0 && size == length_of(r);
}

bool copy_buffer(const ngx_buf_t* buffer, u_char* out, std::size_t size) {
    if (ngx_buf_in_memory(buffer)) {
        ngx_memcpy(out, buffer->pos, size);
        return true;
    }
    // Reading moves the offset in the structure, which NGINX may still need.
    ngx_file_t file = *buffer->file;
    return ngx_read_file(&file, out, size, buffer->file_pos) == static_cast<ssize_t>(size);
}

Body join_buffers(ngx_http_request_t* r, std::size_t size) {
    auto* const start = static_cast<u_char*>(ngx_pnalloc(r->pool, size + body_padding_bytes));
    if (start == nullptr) {
        return {Reason::internal_error};
    }
    std::size_t done = 0;
    for (const ngx_chain_t* link = r->request_body->bufs; done < size; link = link->next) {
        const auto part = std::min(static_cast<std::size_t>(ngx_buf_size(link->buf)), size - done);
        if (part != 0 && !copy_buffer(link->buf, start + done, part)) {
            return {Reason::internal_error};
        }
        done += part;
    }
    ngx_memzero(start + size, body_padding_bytes);
    return {.bytes = view({size, start}), .padded = true, .copied = true};
}

/// The first bytes of a complete body.
Body first_bytes(ngx_http_request_t* r, std::size_t size) {
    const ngx_buf_t* first = r->request_body->bufs->buf;
    if (!ngx_buf_in_memory(first) || static_cast<std::size_t>(first->last - first->pos) < size) {
        return join_buffers(r, size);
    }
    return {.bytes = view({size, first->pos}), .padded = is_padded(first, size)};
}

bool opens_as_no_json(ngx_http_request_t* r, std::size_t size) {
    const Body start = first_bytes(r, std::min(size, max_opening_bytes));
    const bool other =
        start.refusal == Reason::none && settled_opening(start.bytes, true) == Opening::other;
    release(r, start);
    return other;
}

/// NGINX keeps a variable's first value, and `fastcgi_params` would promise it to the next backend.
bool forget_variable(ngx_http_request_t* r, std::string_view name) {
    ngx_str_t text = borrow(name);
    ngx_http_variable_value_t* value =
        ngx_http_get_variable(r, &text, ngx_hash_key(text.data, text.len));
    if (value != nullptr) {
        *value = {};
    }
    return value != nullptr;
}

}  // namespace

Opening settled_opening(std::string_view start, bool ended) {
    const Opening opening = opening_of(start.substr(0, max_opening_bytes));
    if (opening != Opening::undecided) {
        return opening;
    }
    return start.size() >= max_opening_bytes ? Opening::json : ended ? Opening::other : opening;
}

std::optional<Body> body_from(const ngx_http_request_t* r, const LocationConfiguration& location,
                              std::string_view start, bool ended) {
    if (has_pass_type(r, location)) {
        if (const Opening opening = settled_opening(start, ended); opening != Opening::json) {
            return opening == Opening::other ? std::optional(Body{}) : std::nullopt;
        }
    }
    if (start.size() > location.max_body || is_larger_than(r, location.max_body)) {
        return Body{Reason::body_too_large};
    }
    return ended ? std::optional(Body{.bytes = start}) : std::nullopt;
}

Body kept_body(ngx_http_request_t* r, const LocationConfiguration& location) noexcept {
    // A body that NGINX discards reaches no backend.
    if (!has_body(r) || r->discard_body != 0) {
        return {};
    }
    if (!is_complete(r)) {
        const bool never_asked_for =
            r->request_body == nullptr && is_larger_than(r, location.max_body);
        return {never_asked_for ? Reason::body_too_large : Reason::incomplete_body};
    }
    const auto size = static_cast<std::size_t>(length_of(r));
    if (size == 0 || (has_pass_type(r, location) && opens_as_no_json(r, size))) {
        return {};
    }
    return size > location.max_body ? Body{Reason::body_too_large} : first_bytes(r, size);
}

void release(ngx_http_request_t* r, const Body& body) noexcept {
    if (body.copied) {
        ngx_pfree(r->pool, borrow(body.bytes).data);
    }
}

bool drop_body(ngx_http_request_t* r) noexcept {
    if (!has_body(r) || r->discard_body != 0) {
        return true;
    }
    if (r->request_body == nullptr) {
        r->request_body = static_cast<ngx_http_request_body_t*>(
            ngx_pcalloc(r->pool, sizeof(ngx_http_request_body_t)));
        if (r->request_body == nullptr) {
            return false;
        }
    }
    if (r->request_body->last_saved == 0) {
        // What is still to come must not be read as the next request.
        r->keepalive = 0;
        r->lingering_close = 1;
#if (NGX_HTTP_V2)
        if (r->stream != nullptr) {
            r->stream->skip_data = 1;
        }
#endif
    }
    r->request_body->bufs = nullptr;
    r->headers_in.content_length = nullptr;
    r->headers_in.content_length_n = 0;
    r->headers_in.chunked = 0;
    return forget_variable(r, "content_length");
}

}  // namespace redirect_guard
