#include "module/handler.h"

#include <optional>
#include <utility>

#include "module/body.h"
#include "module/body_filter.h"
#include "module/context.h"
#include "module/refusal.h"

namespace redirect_guard {
namespace {

using Reading = Context::Reading;

/// It may run before `ngx_http_read_client_request_body` returns.
void on_body_read(ngx_http_request_t* r) noexcept {
    // A later location may judge the body again, after a backend has been sent it.
    r->preserve_body = 1;
    r->write_event_handler = ngx_http_core_run_phases;
    if (std::exchange(find_context(r)->reading, Reading::done) == Reading::awaited) {
        ngx_http_core_run_phases(r);
    }
}

/// The dav module has no content handler to know it by, and has to be the first to read a body.
bool may_be_for_dav(const ngx_http_request_t* r) {
    return r->method == NGX_HTTP_PUT && r->content_handler == nullptr;
}

/// NGX_OK if the body is there, NGX_DONE if the phases will run again when it is, or an error.
ngx_int_t read_body(ngx_http_request_t* r, Context& context) {
    context.reading = Reading::begun;
    const ngx_int_t status = ngx_http_read_client_request_body(r, on_body_read);
    if (status >= NGX_HTTP_SPECIAL_RESPONSE) {
        return status;
    }
    // Reading took a reference to the request. With the body here, the phases still hold theirs.
    if (context.reading == Reading::done) {
        r->main->count--;
        return NGX_OK;
    }
    context.reading = Reading::awaited;
    ngx_http_finalize_request(r, NGX_DONE);
    return NGX_DONE;
}

/// Only `on` reads a body itself: not one that is all there, nor an upload that may yet be passed.
bool must_read(const ngx_http_request_t* r, const LocationConfiguration& location) {
    return location.mode == Mode::on && is_unread(r) && !came_with_headers(r) &&
           !is_larger_than(r, location.max_body) && !may_be_for_dav(r) &&
           (!has_pass_type(r, location) || opening_of(preread_of(r)) == Opening::json);
}

/// Judges all but the body. Nothing is decided yet if the body filter has to see that too.
[[gnu::noinline]] std::optional<Decision> decide_meanwhile(ngx_http_request_t* r, Context& context,
                                                           const Question& question) {
    const LocationConfiguration& location = question.location;
    Decision meanwhile = decide(r, question, {});
    const bool searched = !has_pass_type(r, location);
    const bool key_may_follow = !meanwhile.enforced && searched &&
                                meanwhile.reason == Reason::unknown_key &&
                                location.key_field_or_null() != nullptr;
    if (is_refusal(meanwhile.reason) && !meanwhile.waived && !key_may_follow) {
        return meanwhile;
    }
    if (searched && !meanwhile.waived) {
        meanwhile = not_judged(question, Unjudged::body_not_read);
    }
    if (!watch_body(r, context, {question, meanwhile})) {
        return decide(r, question, {Reason::internal_error});
    }
    return std::nullopt;
}

/// Judges what there is of a request whose body another module will read.
std::optional<Decision> decide_unread(ngx_http_request_t* r, Context& context,
                                      const Question& question) {
    const LocationConfiguration& location = question.location;
    if (auto body = body_from(r, location, preread_of(r), came_with_headers(r))) {
        body->padded = is_padded(r->header_in, body->bytes.size());
        return decide(r, question, *body);
    }
    return decide_meanwhile(r, context, question);
}

[[gnu::noinline]] Decision decide_kept(ngx_http_request_t* r, const Question& question) {
    const Decision decision = decide(r, question, kept_body(r, question.location));
    // X-Accel-Redirect makes a new GET, but NGINX would pass the old body on with it.
    if (is_refusal(decision.reason) && follows_accel_redirect(r) &&
        (r->method & (NGX_HTTP_GET | NGX_HTTP_HEAD)) != 0 &&
        (!decision.stops_the_request() || drop_body(r))) {
        ngx_log_error(NGX_LOG_INFO, r->connection->log, 0,
                      "redirect guard leaves out the body after X-Accel-Redirect");
        return decide(r, question, {});
    }
    if (decision.reason != Reason::incomplete_body) {
        return decision;
    }
    // `on` would have read it before it was lost.
    if (!decision.enforced) {
        return not_judged(question, Unjudged::body_not_read);
    }
    // An upload that has been streamed away is no reason to refuse the page that follows.
    return has_pass_type(r, question.location) && drop_body(r) ? decide(r, question, {}) : decision;
}

ngx_int_t judge(ngx_http_request_t* r, Context& context, const LocationConfiguration& location) {
    if (must_read(r, location)) {
        if (const ngx_int_t status = read_body(r, context); status != NGX_OK) {
            return status;
        }
    }
    const Question question = Question::of(r, location);
    const std::optional<Decision> decision =
        is_unread(r) ? decide_unread(r, context, question) : decide_kept(r, question);
    if (decision) {
        record(r, context, *decision);
        if (decision->stops_the_request()) {
            return refuse(r, context, *decision);
        }
    }
    // NGX_OK would skip try_files and mirror.
    return NGX_DECLINED;
}

}  // namespace

/// Flattened, so that the usual request runs through few lines of the instruction cache.
[[gnu::flatten]] ngx_int_t guard_request(ngx_http_request_t* r) noexcept {
    Context* context = r->internal != 0 ? find_context(r->main) : nullptr;
    const bool refused = context != nullptr && context->error_page != Context::ErrorPage::none;
    if (r != r->main) {
        // An error page's location may have a mirror.
        return refused && r->background != 0 ? NGX_HTTP_NO_CONTENT : NGX_DECLINED;
    }
    if (refused) {
        return guard_error_page(r, *context);
    }
    const LocationConfiguration& location = configuration_of(r);
    if (location.mode == Mode::off || r->err_status >= NGX_HTTP_BAD_REQUEST) {
        return NGX_DECLINED;
    }
    context = attach_context(r);
    return context != nullptr ? judge(r, *context, location) : NGX_HTTP_INTERNAL_SERVER_ERROR;
}

}  // namespace redirect_guard
