#include "module/refusal.h"

#include <algorithm>
#include <span>

#include "module/body.h"
#include "module/response.h"

namespace redirect_guard {
namespace {

/// As `ngx_http_special_response_handler` will find it.
bool has_error_page(ngx_http_request_t* r, ngx_int_t status) {
    const auto* core = static_cast<ngx_http_core_loc_conf_t*>(
        ngx_http_get_module_loc_conf(r, ngx_http_core_module));
    if (core->error_pages == nullptr || r->error_page != 0 || r->uri_changes == 0) {
        return false;
    }
    const std::span pages(static_cast<ngx_http_err_page_t*>(core->error_pages->elts),
                          core->error_pages->nelts);
    return std::any_of(pages.begin(), pages.end(),
                       [status](const ngx_http_err_page_t& page) { return page.status == status; });
}

/// Readies the request for an error page, if it is to have one. The page gets no body, since that
/// may be unread, half read or the very thing refused.
bool intercept(ngx_http_request_t* r, Context& context, const Decision& decision) {
    if (!decision.intercepted || !has_error_page(r, describe(decision.reason).status) ||
        !add_challenge(r, decision.reason) || !drop_body(r)) {
        return false;
    }
    context.error_page = Context::ErrorPage::unguarded;
    return true;
}

ngx_int_t finish_with_envelope(ngx_http_request_t* r, Reason reason) {
    ngx_http_finalize_request(r, send_refusal(r, reason));
    return NGX_DONE;
}

}  // namespace

[[gnu::noinline]] ngx_int_t refuse(ngx_http_request_t* r, Context& context,
                                   const Decision& decision) noexcept {
    return intercept(r, context, decision) ? describe(decision.reason).status
                                           : finish_with_envelope(r, decision.reason);
}

ngx_int_t refuse_while_reading(ngx_http_request_t* r, Context& context,
                               const Decision& decision) noexcept {
    // The reader stops here, and may leave the rest of the body or the next request behind.
    r->read_event_handler = ngx_http_block_reading;
    r->keepalive = 0;
    r->lingering_close = 1;
    if (r->header_sent == 0 && !intercept(r, context, decision)) {
        if (send_refusal(r, decision.reason) == NGX_ERROR) {
            r->connection->error = 1;
        }
        // A filter can only fail with a status, for which NGINX makes a page. These are the flags
        // of a request that has had its answer, with which it sends none.
        r->error_page = 1;
        r->post_action = 1;
        r->header_only = 1;
    }
    return describe(decision.reason).status;
}

[[gnu::noinline]] ngx_int_t guard_error_page(ngx_http_request_t* r, Context& context) noexcept {
    if (configuration_of(r).mode == Mode::on) {
        context.error_page = Context::ErrorPage::guarded;
    }
    const bool is_file = r->err_status >= NGX_HTTP_BAD_REQUEST && r->content_handler == nullptr &&
                         (r->method & (NGX_HTTP_GET | NGX_HTTP_HEAD)) != 0;
    if (is_file || context.error_page == Context::ErrorPage::unguarded) {
        return NGX_DECLINED;
    }
    // After the page, `post_action` may bring the request here once more.
    return r->header_sent != 0 ? NGX_HTTP_NO_CONTENT
                               : finish_with_envelope(r, decision_of(r)->reason);
}

}  // namespace redirect_guard
