#include "module/decision.h"

#include <optional>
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

/// One request's judging, against one snapshot.
class Hearing {
public:
    Hearing(ngx_http_request_t* r, const LocationConfiguration& location, Worker& worker)
        : r_(r), location_(location), worker_(worker), reading_(worker.feed) {
        // Begun before the body is searched, by which time its memory has arrived.
        if (location.key != nullptr && reading_.snapshot() != nullptr) {
            if (const auto key = without_scheme(evaluate(r, location.key)); !key.empty()) {
                key_.emplace(*reading_.snapshot(), key);
            }
        }
    }

    /// A backend may be sent the query as rewritten, or by `$request_uri` as the client wrote it.
    /// `$uri` and its captures are decoded, so a `%3F` in the path may begin one too.
    Decision judge_each_query(RequestText text) {
        if (reading_.snapshot() != nullptr && !text.body.empty()) {
            anticipate(*reading_.snapshot(), text.body);
        }
        text.query = view(r_->args);
        Decision decision = judge(text);
        for (const std::string_view query : {query_of(r_->unparsed_uri), query_of(r_->uri)}) {
            if (!is_refusal(decision.reason) && !query.empty() && query != view(r_->args)) {
                text.query = query;
                const Decision other = judge(text);
                decision =
                    is_refusal(other.reason) || decision.reason == Reason::none ? other : decision;
            }
        }
        return decision;
    }

private:
    Decision judge(const RequestText& text) {
        Decision decision;
        decision.reason = worker_.finder.search(location_.fields, text);
        if (decision.reason == Reason::none && !worker_.finder.urls().empty()) {
            decision.reason = judge_urls(decision);
        }
        return decision;
    }

    Reason judge_urls(Decision& decision) {
        const Snapshot* snapshot = reading_.snapshot();
        if (snapshot == nullptr) {
            return Reason::no_snapshot;
        }
        decision.version = snapshot->overlay.version();
        if (worker_.is_stale_for(location_)) {
            return Reason::stale_snapshot;
        }
        const bool by_key = location_.key != nullptr;
        const std::string_view organization = !by_key ? evaluate(r_, location_.organization)
                                              : key_  ? key_->organization()
                                                      : "";
        if (organization.empty()) {
            return by_key ? Reason::unknown_key : Reason::empty_organization;
        }
        const Loopback loopback = loopback_of(r_, location_);
        const auto urls = worker_.finder.urls();
        Reason reason = Reason::none;
        for (auto url = urls.begin(); url != urls.end() && !is_refusal(reason); ++url) {
            reason = worker_.judge.verdict(*snapshot, organization, *url, loopback);
        }
        decision.organization = by_key ? copy(r_->pool, organization) : organization;
        decision.url = is_refusal(reason) ? "" : copy(r_->pool, urls.front());
        return reason;
    }

    ngx_http_request_t* r_;
    const LocationConfiguration& location_;
    Worker& worker_;
    const Feed::Reading reading_;
    std::optional<KeyLookUp> key_;
};

}  // namespace

Decision decide(ngx_http_request_t* r, const LocationConfiguration& location) noexcept {
    Decision decision;
    try {
        Worker* worker = this_worker();
        RequestText text;
        decision.reason =
            worker != nullptr ? gather_body(r, location.max_body, text) : Reason::internal_error;
        if (decision.reason == Reason::none) {
            decision = Hearing(r, location, *worker).judge_each_query(text);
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
