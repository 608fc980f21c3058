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

/// All that follows the `?` of the request line, where `args` stops at a `#`.
std::string_view original_query(const ngx_http_request_t* r) {
    const std::string_view target = view(r->unparsed_uri);
    const auto mark = target.find('?');
    return mark == std::string_view::npos ? "" : target.substr(mark + 1);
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
Decision judge_both_queries(ngx_http_request_t* r, const LocationConfiguration& location,
                            Worker& worker, RequestText text) {
    text.query = view(r->args);
    const Decision present = judge_text(r, location, worker, text);
    text.query = original_query(r);
    if (is_refusal(present.reason) || text.query == view(r->args)) {
        return present;
    }
    const Decision original = judge_text(r, location, worker, text);
    return is_refusal(original.reason) || present.reason == Reason::none ? original : present;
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
            decision = judge_both_queries(r, location, *worker, text);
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
