#include "module/response.h"

#include <array>

namespace redirect_guard {
namespace {

std::array<std::string, reason_count> make_envelopes() {
    std::array<std::string, reason_count> envelopes;
    for (std::size_t index = 0; index < reason_count; ++index) {
        envelopes[index] =
            R"({"data":null,"error":)" + error_json(static_cast<Reason>(index)) + "}\n";
    }
    return envelopes;
}

/// A refusal repeats nothing from the request, so each is made once.
std::string_view envelope_of(Reason reason) {
    static const auto envelopes = make_envelopes();
    return envelopes[static_cast<std::size_t>(reason)];
}

}  // namespace

std::string error_json(Reason reason, std::string_view details) {
    const ReasonText& text = describe(reason);
    std::string json = R"({"code":")";
    json.append(text.code).append(R"(","message":")").append(text.message);
    json.append(R"(","hint":")").append(text.hint);
    json.append(R"(","details":{"reason":")").append(text.name).append("\"");
    return json.append(details).append("}}");
}

ngx_int_t send_text(ngx_http_request_t* r, ngx_uint_t status, std::string_view type,
                    std::string_view body) noexcept {
    ngx_str_t content_type = borrow(type);
    ngx_http_complex_value_t content{};
    content.value = borrow(body);
    return ngx_http_send_response(r, status, &content_type, &content);
}

bool add_challenge(ngx_http_request_t* r, Reason reason) noexcept {
    if (describe(reason).status != NGX_HTTP_UNAUTHORIZED ||
        r->headers_out.www_authenticate != nullptr) {
        return true;
    }
    auto* header = static_cast<ngx_table_elt_t*>(ngx_list_push(&r->headers_out.headers));
    if (header == nullptr) {
        return false;
    }
    *header = {};
    header->hash = 1;
    header->key = borrow("WWW-Authenticate");
    header->value = borrow("Bearer");
    r->headers_out.www_authenticate = header;
    return true;
}

ngx_int_t send_refusal(ngx_http_request_t* r, Reason reason) noexcept {
    // On the way to an error page, that error's status would replace this one.
    r->err_status = 0;
    // A body that has not come is not wanted.
    r->expect_tested = 1;
    if (reason == Reason::body_too_large || reason == Reason::incomplete_body) {
        // Nor is a request to be read from the rest of it.
        r->keepalive = 0;
    }
    try {
        return add_challenge(r, reason)
                   ? send_text(r, describe(reason).status, json_type, envelope_of(reason))
                   : NGX_ERROR;
    } catch (const std::bad_alloc&) {
        return NGX_ERROR;
    }
}

}  // namespace redirect_guard
