#pragma once

#include <cstdint>
#include <string_view>

#include "module/body.h"
#include "module/configuration.h"
#include "module/nginx.h"
#include "module/outcome.h"
#include "module/targets.h"
#include "redirect_guard/reason.h"
#include "redirect_guard/table.h"
#include "redirect_guard/url.h"

namespace redirect_guard {

/// What one location has to judge, apart from the body. By the time that the body has come, the
/// request may be in another location, with another query and other variables.
struct Question {
    static Question of(ngx_http_request_t* r, const LocationConfiguration& location) noexcept;

    const LocationConfiguration& location;
    Targets targets{};
    /// The value of `redirect_guard_key` or `redirect_guard_org`.
    std::string_view credential{};
    UrlRules rules{};
    /// False if a part could not be evaluated.
    bool whole = false;
};

/// What the variables show. The texts live in the request's pool.
struct Decision {
    [[nodiscard]] Outcome outcome() const {
        return unjudged != Unjudged::no ? Outcome::not_judged : outcome_of(reason);
    }
    [[nodiscard]] std::string_view reason_name() const {
        return reason != Reason::none ? describe(reason).name
                                      : unjudged_names[static_cast<std::size_t>(unjudged)];
    }
    [[nodiscard]] bool stops_the_request() const {
        return enforced && !waived && is_refusal(reason);
    }
    /// The name of the field that held `subject`.
    [[nodiscard]] std::string_view field_label() const {
        return subject.empty() ? "" : location->field_labels[field];
    }

    Reason reason = Reason::none;
    Unjudged unjudged = Unjudged::no;
    /// By `on`, rather than `report`.
    bool enforced = false;
    /// A refusal that `on` lets through, as the organization is not enforced.
    bool waived = false;
    /// Whether a refusal may go to `error_page`.
    bool intercepted = false;
    /// Which of the location's fields held `subject`.
    std::uint8_t field = 0;
    /// Of the snapshot that was read; 0 if none was.
    Version version = 0;
    std::string_view organization{};
    /// The URL that decided, decoded: the first field's if all were allowed. Empty if none did.
    std::string_view subject{};
    /// Null only if memory ran out. With `credential`, it can tell whose request this was where
    /// judging has stopped before it found `organization`.
    const LocationConfiguration* location = nullptr;
    std::string_view credential{};
};

/// For a question whose body cannot be seen.
inline Decision not_judged(const Question& question, Unjudged why) {
    return {.unjudged = why,
            .enforced = question.location.mode == Mode::on,
            .location = &question.location,
            .credential = question.credential};
}

/// Judges, and releases the body. Whatever goes wrong, it refuses.
Decision decide(ngx_http_request_t* r, const Question& question, const Body& body) noexcept;

}  // namespace redirect_guard
