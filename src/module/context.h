#pragma once

#include <cstdint>
#include <list>
#include <optional>
#include <string>

#include "module/decision.h"
#include "module/nginx.h"

namespace redirect_guard {

/// The questions that wait for a body which another module reads.
struct Watch {
    struct Pending {
        Question question;
        /// What stands if the body never comes.
        Decision meanwhile;
    };

    /// One for each guarded location on the request's way, which NGINX limits.
    std::list<Pending> pending;
    /// A streamed body so far, of which NGINX keeps nothing.
    std::string streamed;
};

/// What the guard knows of a client's request. It outlasts internal redirects.
struct Context {
    enum class Reading : std::uint8_t { not_begun, begun, awaited, done };
    enum class ErrorPage : std::uint8_t { none, unguarded, guarded };

    /// Of the body, by the guard itself.
    Reading reading = Reading::not_begun;
    /// Whether a refusal has gone to `error_page`, and through a location that is `on` since.
    ErrorPage error_page = ErrorPage::none;
    Watch* watch = nullptr;
    std::optional<Decision> decision;
};

/// Null if the guard has not run.
Context* find_context(ngx_http_request_t* r) noexcept;
/// Null if memory ran out.
Context* attach_context(ngx_http_request_t* r) noexcept;

/// Logs a refusal, and keeps the decision unless an earlier one counts for more.
void record(ngx_http_request_t* r, Context& context, const Decision& decision) noexcept;

/// The decision that counts so far for the client's request, or null.
const Decision* decision_of(ngx_http_request_t* r) noexcept;

/// The log phase's handler. Only then is it certain which decision was the last word.
ngx_int_t count_request(ngx_http_request_t* r) noexcept;

}  // namespace redirect_guard
