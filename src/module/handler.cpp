#include "module/handler.h"

#include <optional>
#include <utility>

#include "module/body.h"
#include "module/outcome.h"
#include "module/response.h"
#include "module/worker.h"

namespace redirect_guard {
namespace {

struct Context {
    enum class Body { unread, reading, awaited, read };

    Body body = Body::unread;
    std::optional<Decision> decision;
};

/// Its address tells a context's pool cleanup from the others.
void forget_context(void* context) noexcept {
    static_cast<Context*>(context)->decision.reset();
}

/// An internal redirect clears the modules' contexts, but not the pool's cleanups.
Context* find_context(ngx_http_request_t* r) {
    if (void* context = ngx_http_get_module_ctx(r, ngx_http_redirect_guard_module)) {
        return static_cast<Context*>(context);
    }
    for (const ngx_pool_cleanup_t* cleanup = r->pool->cleanup; cleanup != nullptr;
         cleanup = cleanup->next) {
        if (cleanup->handler == forget_context) {
            return static_cast<Context*>(cleanup->data);
        }
    }
    return nullptr;
}

Context* attach_context(ngx_http_request_t* r) {
    Context* context = find_context(r);
    if (context == nullptr) {
        ngx_pool_cleanup_t* cleanup = ngx_pool_cleanup_add(r->pool, sizeof(Context));
        if (cleanup == nullptr) {
            return nullptr;
        }
        cleanup->handler = forget_context;
        context = new (cleanup->data) Context;
    }
    ngx_http_set_ctx(r, context, ngx_http_redirect_guard_module);
    return context;
}

/// It may run before `ngx_http_read_client_request_body` returns.
void on_body_read(ngx_http_request_t* r) noexcept {
    // A later location may judge the body again, after a backend has been sent it.
    r->preserve_body = 1;
    r->write_event_handler = ngx_http_core_run_phases;
    if (std::exchange(find_context(r)->body, Context::Body::read) == Context::Body::awaited) {
        ngx_http_core_run_phases(r);
    }
}

/// NGX_OK if the body is there, NGX_DONE if the phases will run again when it is, or an error.
ngx_int_t read_body(ngx_http_request_t* r, Context& context) {
    context.body = Context::Body::reading;
    const ngx_int_t status = ngx_http_read_client_request_body(r, on_body_read);
    if (status >= NGX_HTTP_SPECIAL_RESPONSE) {
        return status;
    }
    const bool arrived = context.body == Context::Body::read;
    context.body = arrived ? Context::Body::read : Context::Body::awaited;
    // Reading took a reference to the request. With the body here, the phases still hold theirs.
    if (arrived) {
        r->main->count--;
        return NGX_OK;
    }
    return NGX_DONE;
}

void record(Context& context, const Decision& decision) {
    const Outcome outcome = outcome_of(decision.reason);
    Worker* worker = this_worker();
    if (worker != nullptr &&
        (!context.decision || outcome_of(context.decision->reason) != outcome)) {
        worker->counters.count(outcome);
    }
    context.decision = decision;
}

void log_refusal(ngx_http_request_t* r, Reason reason, Mode mode) {
    const ngx_str_t name = borrow(describe(reason).name);
    const ngx_uint_t level = outcome_of(reason) == Outcome::error ? NGX_LOG_ERR : NGX_LOG_INFO;
    ngx_log_error(level, r->connection->log, 0, "redirect guard %s the request: %V",
                  mode == Mode::on ? "refused" : "would refuse", &name);
}

}  // namespace

ngx_int_t guard_request(ngx_http_request_t* r) noexcept {
    const LocationConfiguration& location = configuration_of(r);
    if (location.mode == Mode::off || r != r->main) {
        return NGX_DECLINED;
    }
    Context* context = attach_context(r);
    if (context == nullptr) {
        return NGX_HTTP_INTERNAL_SERVER_ERROR;
    }
    if (has_body(r) && r->request_body == nullptr && !is_larger_than(r, location.max_body)) {
        const ngx_int_t status = read_body(r, *context);
        if (status == NGX_DONE) {
            ngx_http_finalize_request(r, NGX_DONE);
        }
        if (status != NGX_OK) {
            return status;
        }
    }
    const Decision decision = decide(r, location);
    record(*context, decision);
    if (is_refusal(decision.reason)) {
        log_refusal(r, decision.reason, location.mode);
        if (location.mode == Mode::on) {
            ngx_http_finalize_request(r, send_refusal(r, decision.reason));
            return NGX_DONE;
        }
    }
    // NGX_OK would skip try_files and mirror.
    return NGX_DECLINED;
}

const Decision* decision_of(ngx_http_request_t* r) noexcept {
    const Context* context = find_context(r->main);
    return context != nullptr && context->decision ? &*context->decision : nullptr;
}

}  // namespace redirect_guard
