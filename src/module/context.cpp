#include "module/context.h"

#include "module/feedback.h"
#include "module/outcome.h"
#include "module/worker.h"

namespace redirect_guard {
namespace {

/// Its address tells a context's pool cleanup from the others.
void forget_context(void* context) noexcept {
    static_cast<Context*>(context)->decision.reset();
}

/// A later location that finds nothing has decided nothing, and what `report` would have refused
/// would not have reached another `report`. A refusal that was waived yields only to one that is
/// not.
bool overrules(const Decision& later, const Decision& earlier) {
    if (later.outcome() == Outcome::absent) {
        return false;
    }
    if (later.outcome() == Outcome::not_judged) {
        return earlier.outcome() == Outcome::absent;
    }
    return !is_refusal(earlier.reason) || (later.enforced && !earlier.enforced) ||
           (earlier.waived && later.stops_the_request());
}

void log_decision(ngx_http_request_t* r, const char* verb, const Decision& decision) {
    const ngx_str_t name = borrow(decision.reason_name());
    const ngx_uint_t level = decision.outcome() == Outcome::error ? NGX_LOG_ERR : NGX_LOG_INFO;
    ngx_log_error(level, r->connection->log, 0, "redirect guard %s the request: %V", verb, &name);
}

}  // namespace

/// An internal redirect clears the modules' contexts, but not the pool's cleanups.
Context* find_context(ngx_http_request_t* r) noexcept {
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

Context* attach_context(ngx_http_request_t* r) noexcept {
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

void record(ngx_http_request_t* r, Context& context, const Decision& decision) noexcept {
    if (is_refusal(decision.reason)) {
        log_decision(r, decision.stops_the_request() ? "refused" : "would refuse", decision);
    }
    if (!context.decision || overrules(decision, *context.decision)) {
        context.decision = decision;
    }
}

const Decision* decision_of(ngx_http_request_t* r) noexcept {
    const Context* context = find_context(r->main);
    if (context == nullptr) {
        return nullptr;
    }
    const Decision* decision = context->decision ? &*context->decision : nullptr;
    if (context->watch != nullptr) {
        for (const Watch::Pending& pending : context->watch->pending) {
            if (decision == nullptr || overrules(pending.meanwhile, *decision)) {
                decision = &pending.meanwhile;
            }
        }
    }
    return decision;
}

ngx_int_t count_request(ngx_http_request_t* r) noexcept {
    const Decision* decision = r == r->main ? decision_of(r) : nullptr;
    if (decision == nullptr) {
        return NGX_OK;
    }
    if (decision->outcome() == Outcome::not_judged) {
        log_decision(r, "did not judge", *decision);
    }
    if (Worker* worker = this_worker()) {
        worker->counters.count(decision->outcome());
        if (is_refusal(decision->reason)) {
            worker->counters.count_refusal(decision->reason, decision->stops_the_request());
        }
        if (worker->reporter) {
            give_feedback(r, *worker, *worker->reporter, *decision);
        }
    }
    return NGX_OK;
}

}  // namespace redirect_guard
