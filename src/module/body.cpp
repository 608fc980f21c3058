#include "module/body.h"

#include <span>

#include "redirect_guard/ascii.h"

namespace redirect_guard {
namespace {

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

/// An error page can bring a request here after a failed read, or after a backend has been
/// streamed the body and NGINX has let go of it.
bool is_complete(const ngx_http_request_t* r) {
    const ngx_http_request_body_t* body = r->request_body;
    off_t size = 0;
    for (const ngx_chain_t* link = body->bufs; link != nullptr; link = link->next) {
        if (link->buf->in_file != 0 && link->buf->file->fd == NGX_INVALID_FILE) {
            return false;
        }
        size += ngx_buf_size(link->buf);
    }
    return body->last_saved != 0 && size == std::max<off_t>(r->headers_in.content_length_n, 0);
}

bool lies_in_one_buffer(const ngx_chain_t* chain) {
    return chain->next == nullptr && ngx_buf_in_memory(chain->buf);
}

Reason join_buffers(ngx_http_request_t* r, RequestText& text) {
    const auto size = static_cast<std::size_t>(r->headers_in.content_length_n);
    char* const start = allocate(r->pool, size + body_padding_bytes);
    auto* out = reinterpret_cast<u_char*>(start);
    text.body = {start, size};
    text.padded = true;
    for (const ngx_chain_t* link = r->request_body->bufs; link != nullptr; link = link->next) {
        const ngx_buf_t* buffer = link->buf;
        const auto part = static_cast<std::size_t>(ngx_buf_size(buffer));
        if (ngx_buf_in_memory(buffer)) {
            ngx_memcpy(out, buffer->pos, part);
        } else if (part != 0) {
            // Reading moves the offset in the structure, which NGINX may still need.
            ngx_file_t file = *buffer->file;
            if (ngx_read_file(&file, out, part, buffer->file_pos) != static_cast<ssize_t>(part)) {
                return Reason::internal_error;
            }
        }
        out += part;
    }
    ngx_memzero(out, body_padding_bytes);
    return Reason::none;
}

}  // namespace

Reason gather_body(ngx_http_request_t* r, std::size_t limit, RequestText& text) {
    if (is_larger_than(r, limit)) {
        return Reason::body_too_large;
    }
    // A body that NGINX has discarded reaches no backend.
    const bool kept = has_body(r) && r->request_body != nullptr;
    if (kept && !is_complete(r)) {
        return Reason::incomplete_body;
    }
    const bool with_body = kept && r->headers_in.content_length_n > 0;
    if (const Reason refusal = check_headers(r, with_body); refusal != Reason::none || !with_body) {
        return refusal;
    }
    if (r->headers_in.content_type != nullptr) {
        text.content_type = view(r->headers_in.content_type->value);
    }
    if (!lies_in_one_buffer(r->request_body->bufs)) {
        return join_buffers(r, text);
    }
    const ngx_buf_t* buffer = r->request_body->bufs->buf;
    text.body = view({static_cast<std::size_t>(buffer->last - buffer->pos), buffer->pos});
    text.padded = buffer->end - buffer->last >= static_cast<std::ptrdiff_t>(body_padding_bytes);
    return Reason::none;
}

void release_body(ngx_http_request_t* r, const RequestText& text) {
    if (!text.body.empty() && !lies_in_one_buffer(r->request_body->bufs)) {
        ngx_pfree(r->pool, borrow(text.body).data);
    }
}

}  // namespace redirect_guard
