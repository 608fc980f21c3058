#include "module/body_filter.h"

#include <algorithm>

#include "module/body.h"
#include "module/refusal.h"

namespace redirect_guard {
namespace {

/// How much `report` copies of a stream that is no JSON, such as gRPC, which may last for days.
/// For JSON the limit is `redirect_guard_max_body`.
constexpr std::size_t max_stream_copy_bytes = std::size_t{64} * 1024;

ngx_http_request_body_filter_pt next_filter = nullptr;

/// Decides each question for which `decision_for` has an answer. NGX_OK, or a refusal's status.
template <typename Decide>
ngx_int_t conclude(ngx_http_request_t* r, Context& context, Decide decision_for) {
    auto& pending = context.watch->pending;
    for (auto each = pending.begin(); each != pending.end();) {
        const std::optional<Decision> decision = decision_for(*each);
        if (!decision) {
            ++each;
            continue;
        }
        each = pending.erase(each);
        record(r, context, *decision);
        if (decision->stops_the_request()) {
            pending.clear();
            return refuse_while_reading(r, context, *decision);
        }
    }
    return NGX_OK;
}

/// No backend hears of a buffered body before its end, so NGINX's own copy will do.
ngx_int_t filter_buffered(ngx_http_request_t* r, Context& context, ngx_chain_t* in) {
    const ngx_int_t status = next_filter(r, in);
    if (status != NGX_OK || r->request_body->last_saved == 0) {
        return status;
    }
    return conclude(r, context, [r](const Watch::Pending& pending) {
        return decide(r, pending.question, kept_body(r, pending.question.location));
    });
}

/// Returns whether the body has ended.
bool append(std::string& text, const ngx_chain_t* in) {
    bool ended = false;
    for (; in != nullptr; in = in->next) {
        text.append(view({static_cast<std::size_t>(in->buf->last - in->buf->pos), in->buf->pos}));
        ended |= in->buf->last_buf != 0;
    }
    return ended;
}

std::optional<Decision> decide_streamed(ngx_http_request_t* r, Watch::Pending& pending,
                                        std::string_view start, bool ended) {
    if (const auto body = body_from(r, pending.question.location, start, ended)) {
        return decide(r, pending.question, *body);
    }
    if (pending.meanwhile.enforced) {
        return std::nullopt;
    }
    pending.meanwhile = not_judged(pending.question, Unjudged::streamed_body);
    const bool enough =
        start.size() > max_stream_copy_bytes && settled_opening(start, ended) == Opening::other;
    return enough ? std::optional(pending.meanwhile) : std::nullopt;
}

bool is_holding_back(const Watch& watch) {
    return std::any_of(watch.pending.begin(), watch.pending.end(),
                       [](const Watch::Pending& each) { return each.meanwhile.enforced; });
}

/// Takes the place of `in`, and has all the bytes that were held back once they may go.
ngx_chain_t* hold_back(ngx_http_request_t* r, const Watch& watch, ngx_chain_t* in, bool ended) {
    for (; in != nullptr; in = in->next) {
        in->buf->pos = in->buf->last;
    }
    if (is_holding_back(watch)) {
        return nullptr;
    }
    ngx_buf_t* buffer = ngx_create_temp_buf(r->pool, watch.streamed.size());
    ngx_chain_t* out = ngx_alloc_chain_link(r->pool);
    if (buffer == nullptr || out == nullptr) {
        throw std::bad_alloc();
    }
    buffer->last = ngx_cpymem(buffer->pos, watch.streamed.data(), watch.streamed.size());
    buffer->temporary = watch.streamed.empty() ? 0 : 1;
    buffer->flush = 1;
    buffer->last_buf = ended ? 1 : 0;
    *out = {buffer, nullptr};
    return out;
}

/// Under `on`, no byte goes on before the verdict: a backend may act on a JSON value as soon as it
/// closes, however much of the body is to come.
ngx_int_t filter_streamed(ngx_http_request_t* r, Context& context, ngx_chain_t* in) {
    Watch& watch = *context.watch;
    const bool held = is_holding_back(watch);
    const bool ended = append(watch.streamed, in);
    const ngx_int_t status = conclude(r, context, [&](Watch::Pending& pending) {
        return decide_streamed(r, pending, watch.streamed, ended);
    });
    if (status == NGX_OK && held) {
        in = hold_back(r, watch, in, ended);
    }
    if (watch.pending.empty()) {
        std::string().swap(watch.streamed);
    }
    return status == NGX_OK ? next_filter(r, in) : status;
}

ngx_int_t filter_body(ngx_http_request_t* r, ngx_chain_t* in) noexcept {
    Context* context = find_context(r);
    if (context == nullptr || context->watch == nullptr || context->watch->pending.empty()) {
        return next_filter(r, in);
    }
    const bool held = is_holding_back(*context->watch);
    try {
        return r->request_body_no_buffering != 0 ? filter_streamed(r, *context, in)
                                                 : filter_buffered(r, *context, in);
    } catch (const std::bad_alloc&) {
        const Decision failure{.reason = Reason::internal_error, .enforced = held};
        context->watch->pending.clear();
        record(r, *context, failure);
        return held ? refuse_while_reading(r, *context, failure) : next_filter(r, in);
    }
}

}  // namespace

void install_body_filter() noexcept {
    next_filter = ngx_http_top_request_body_filter;
    ngx_http_top_request_body_filter = filter_body;
}

bool watch_body(ngx_http_request_t* r, Context& context, const Watch::Pending& pending) noexcept {
    if (context.watch == nullptr) {
        context.watch = create<Watch>(r->pool);
    }
    try {
        if (context.watch != nullptr) {
            context.watch->pending.push_back(pending);
        }
        return context.watch != nullptr;
    } catch (const std::bad_alloc&) {
        return false;
    }
}

}  // namespace redirect_guard
