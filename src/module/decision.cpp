#include "module/decision.h"

#include <stdexcept>

#include "module/body.h"
#include "module/worker.h"
#include "redirect_guard/ascii.h"

namespace redirect_guard {
namespace {

std::string_view evaluate(ngx_http_request_t* r, ngx_http_complex_value_t* value) {
    ngx_str_t text;
    if (ngx_http_complex_value(r, value, &text) != NGX_OK) {
        throw std::runtime_error("a variable could not be evaluated");
    }
    return view(text);
}

std::string_view without_scheme(std::string_view key) {
    constexpr std::string_view scheme = "bearer ";
    if (ascii::starts_with_folded(key, scheme)) {
        key.remove_prefix(std::min(key.find_first_not_of(' ', scheme.size()), key.size()));
    }
    return key;
}

Loopback loopback_of(ngx_http_request_t* r, const LocationConfiguration& location) {
    const std::string_view word =
        location.loopback != nullptr ? evaluate(r, location.loopback) : "";
    return word == "on" || word == "1" ? Loopback::on : Loopback::off;
}

/// All that follows the `?`, where `args` stops at a `#`.
std::string_view query_of(ngx_str_t target) {
    const auto mark = view(target).find('?');
    return mark == std::string_view::npos ? "" : view(target).substr(mark + 1);
}

Reason judge_urls(ngx_http_request_t* r, const LocationConfiguration& location, Worker& worker,
                  Decision& decision) {
    const bool by_key = location.key != nullptr;
    const std::string_view caller = evaluate(r, by_key ? location.key : location.organization);
    const Loopback loopback = loopback_of(r, location);

    const Feed::Reading reading(worker.feed);
    const Snapshot* snapshot = reading.snapshot();
    if (snapshot == nullptr) {
        return Reason::no_snapshot;
    }
    decision.version = snapshot->overlay.version();
    if (!by_key) {
        decision.organization = caller;
    } else if (const std::string_view key = without_scheme(caller); !key.empty()) {
        decision.organization = copy(r->pool, organization_of_key(*snapshot, key));
    }
    if (decision.organization.empty()) {
        return by_key ? Reason::unknown_key : Reason::empty_organization;
    }
    Reason reason = Reason::none;
    for (const std::string_view url : worker.finder.urls()) {
        reason = worker.judge.verdict(*snapshot, decision.organization, url, loopback);
        if (is_refusal(reason)) {
            return reason;
        }
    }
    decision.url = copy(r->pool, worker.finder.urls().front());
    return reason;
}

Decision judge_text(ngx_http_request_t* r, const LocationConfiguration& location, Worker& worker,
                    const RequestText& text) {
    Decision decision;
    decision.reason = worker.finder.search(location.fields, text);
    if (decision.reason == Reason::none && !worker.finder.urls().empty()) {
        decision.reason = judge_urls(r, location, worker, decision);
    }
    return decision;
}

/// A backend may be sent the query as rewritten, or by `$request_uri` as the client wrote it.
/// `$uri` and its captures are decoded, so a `%3F` in the path may begin one too.
Decision judge_each_query(ngx_http_request_t* r, const LocationConfiguration& location,
                          Worker& worker, RequestText text) {
    text.query = view(r->args);
    Decision decision = judge_text(r, location, worker, text);
    for (const std::string_view query : {query_of(r->unparsed_uri), query_of(r->uri)}) {
        if (!is_refusal(decision.reason) && !query.empty() && query != view(r->args)) {
            text.query = query;
            const Decision other = judge_text(r, location, worker, text);
            decision =
                is_refusal(other.reason) || decision.reason == Reason::none ? other : decision;
        }
    }
    return decision;
}

}  // namespace

Decision decide(ngx_http_request_t* r, const LocationConfiguration& location) noexcept {
    Decision decision;
    try {
        Worker* worker = this_worker();
        RequestText text;
        decision.reason =
            worker != nullptr ? gather_body(r, location.max_body, text) : Reason::internal_error;
        if (decision.reason == Reason::none) {
            decision = judge_each_query(r, location, *worker, text);
        }
        release_body(r, text);
    } catch (const std::exception& error) {
        ngx_log_error(NGX_LOG_ALERT, r->connection->log, 0, "redirect guard failed: %s",
                      error.what());
        decision.reason = Reason::internal_error;
    }
    return decision;
}

}  // namespace redirect_guard
