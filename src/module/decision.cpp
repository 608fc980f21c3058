#include "module/decision.h"

#include <optional>
#include <stdexcept>

#include "module/caller.h"
#include "module/headers.h"
#include "module/worker.h"
#include "redirect_guard/outline.h"

namespace redirect_guard {
namespace {

std::string_view evaluate(ngx_http_request_t* r, ngx_http_complex_value_t* value) {
    ngx_str_t text{};
    if (value != nullptr && ngx_http_complex_value(r, value, &text) != NGX_OK) {
        throw std::runtime_error("a variable could not be evaluated");
    }
    return view(text);
}

bool is_on(ngx_http_request_t* r, ngx_http_complex_value_t* setting) {
    const std::string_view value = evaluate(r, setting);
    return value == "on" || value == "1";
}

void log_failure(ngx_http_request_t* r, const std::exception& error) {
    ngx_log_error(NGX_LOG_ALERT, r->connection->log, 0, "redirect guard failed: %s", error.what());
}

/// One question's judging, against one snapshot.
class Judgement {
public:
    Judgement(ngx_http_request_t* r, const Question& question, Worker& worker, Decision& decision)
        : r_(r),
          question_(question),
          location_(question.location),
          worker_(worker),
          decision_(decision),
          reading_(worker.feed) {
        if (reading_.snapshot() != nullptr) {
            caller_.emplace(*reading_.snapshot(), location_, question.credential);
        }
    }

    /// The body is searched once, with the current target. Every URL anywhere has to pass.
    Reason judge_each_target(const Body& body) {
        if (reading_.snapshot() != nullptr && !body.bytes.empty()) {
            anticipate(*reading_.snapshot(), body.bytes);
        }
        Reason reason = collect_earlier_keys();
        if (!is_refusal(reason)) {
            reason = judge(question_.targets.current, body);
        }
        for (const Target& target : question_.targets.earlier) {
            if (!is_refusal(reason) && !target.empty()) {
                const Reason other = judge(target, {});
                reason = is_refusal(other) || reason == Reason::none ? other : reason;
            }
        }
        decision_.waived = waived_ != Reason::none && !is_refusal(reason);
        if (is_refusal(reason) && !refused_for_url_) {
            note_refused_request();
        }
        return decision_.waived ? waived_ : reason;
    }

private:
    /// No URL has decided, and the caller may not have been looked up.
    [[gnu::noinline]] void note_refused_request() {
        decision_.subject = {};
        if (decision_.credential.empty() && location_.organization == nullptr) {
            decision_.credential = copy(r_->pool, worker_.finder.key().value_or(""));
        }
    }

    /// The caller has to be the same in every target, and so be known before any URL is judged.
    Reason collect_earlier_keys() {
        Reason reason = Reason::none;
        for (const Target& target : question_.targets.earlier) {
            if (location_.key_field_or_null() != nullptr && !is_refusal(reason) &&
                !target.empty()) {
                reason = search(target, {});
            }
        }
        return reason;
    }

    Reason search(const Target& target, const Body& body) {
        const RequestText text{target.query, content_type_of(r_), body.bytes, body.padded,
                               target.path};
        const Field* key_field = location_.key_field_or_null();
        const Reason refusal =
            worker_.finder.search(location_.fields, text, key_field, question_.rules);
        if (refusal == Reason::none && key_field != nullptr && caller_) {
            caller_->add_key_field(worker_.finder.key());
        }
        return refusal;
    }

    Reason judge(const Target& target, const Body& body) {
        const Reason refusal = search(target, body);
        if (refusal != Reason::none || worker_.finder.urls().empty()) {
            return refusal;
        }
        if (!caller_) {
            return Reason::no_snapshot;
        }
        const Snapshot& snapshot = *reading_.snapshot();
        decision_.version = snapshot.overlay.version();
        if (worker_.is_stale_for(location_)) {
            return Reason::stale_snapshot;
        }
        if (const Reason unknown = caller_->identify(); unknown != Reason::none) {
            return unknown;
        }
        decision_.organization = location_.organization != nullptr
                                     ? question_.credential
                                     : copy(r_->pool, caller_->organization());
        return judge_urls(snapshot);
    }

    /// A refusal that is waived ends nothing: any other URL may yet stop the request.
    Reason judge_urls(const Snapshot& snapshot) {
        const auto urls = worker_.finder.urls();
        Reason reason = Reason::none;
        for (std::size_t index = 0; index < urls.size() && !is_refusal(reason); ++index) {
            reason = worker_.judge.verdict(snapshot, decision_.organization, urls[index],
                                           question_.rules);
            if (is_refusal(reason)) {
                reason = refuse_or_waive(snapshot, index, reason);
            }
        }
        if (decision_.subject.empty()) {
            take_subject(0);
        }
        return reason;
    }

    /// `none` if the refusal is waived.
    [[gnu::noinline]] Reason refuse_or_waive(const Snapshot& snapshot, std::size_t index,
                                             Reason refusal) {
        refused_for_url_ = !decision_.enforced || is_enforced(snapshot, decision_.organization) ||
                           !is_waivable(worker_.finder.urls()[index]) ||
                           (refusal == Reason::url_too_long && worker_.finder.has_cut_unwaivable());
        if (refused_for_url_ || waived_ == Reason::none) {
            take_subject(index);
            waived_ = refused_for_url_ ? Reason::none : refusal;
        }
        return refused_for_url_ ? refusal : Reason::none;
    }

    void take_subject(std::size_t index) {
        decision_.subject = copy(r_->pool, worker_.finder.urls()[index]);
        decision_.field = static_cast<std::uint8_t>(worker_.finder.field_of(index));
    }

    ngx_http_request_t* r_;
    const Question& question_;
    const LocationConfiguration& location_;
    Worker& worker_;
    Decision& decision_;
    const Feed::Reading reading_;
    /// Whenever there is a snapshot.
    std::optional<Caller> caller_;
    /// The first refusal that was waived.
    Reason waived_ = Reason::none;
    bool refused_for_url_ = false;
};

Reason reason_for(ngx_http_request_t* r, const Question& question, const Body& body,
                  Decision& decision) {
    Worker* worker = this_worker();
    if (worker == nullptr || !question.whole) {
        return Reason::internal_error;
    }
    const Reason refusal =
        body.refusal != Reason::none ? body.refusal : check_headers(r, !body.bytes.empty());
    return refusal != Reason::none
               ? refusal
               : Judgement(r, question, *worker, decision).judge_each_target(body);
}

}  // namespace

Question Question::of(ngx_http_request_t* r, const LocationConfiguration& location) noexcept {
    try {
        const UrlRules rules{.loopback = is_on(r, location.loopback) ? Loopback::on : Loopback::off,
                             .relative = is_on(r, location.relative),
                             .max_bytes = location.max_url};
        return {location, targets_of(r),
                evaluate(r, location.key != nullptr ? location.key : location.organization), rules,
                true};
    } catch (const std::exception& error) {
        log_failure(r, error);
        return {location};
    }
}

Decision decide(ngx_http_request_t* r, const Question& question, const Body& body) noexcept {
    Decision decision{.enforced = question.location.mode == Mode::on,
                      .intercepted = question.location.intercept_errors == 1,
                      .location = &question.location,
                      .credential = question.credential};
    try {
        decision.reason = reason_for(r, question, body, decision);
    } catch (const std::exception& error) {
        log_failure(r, error);
        decision.reason = Reason::internal_error;
        decision.subject = {};
    }
    release(r, body);
    return decision;
}

}  // namespace redirect_guard
