#include "sidecar/api/api.h"

#include <algorithm>
#include <limits>
#include <type_traits>

#include "sidecar/accounts/sessions.h"
#include "sidecar/accounts/tokens.h"
#include "sidecar/api/authentication.h"
#include "sidecar/api/envelope.h"
#include "sidecar/api/prefer.h"
#include "sidecar/base/log.h"

namespace redirect_guard {
namespace {

Response refuse(Exchange& exchange, const Failure& failure, const Headers& headers = {}) {
    exchange.reason = failure.reason;
    Response response = render_failure(failure);
    response.headers.insert(response.headers.end(), headers.begin(), headers.end());
    return response;
}

std::string methods_at(const Routes& routes, std::string_view path) {
    std::string methods;
    for (const Route& route : routes) {
        if (route.path == path) {
            methods.append(methods.empty() ? "" : ", ").append(route.method);
        }
    }
    return methods;
}

Response method_not_allowed(Exchange& exchange, const std::string& methods) {
    return refuse(
        exchange,
        {"wrong_method", "This path does not take this method.", "It takes " + methods + "."},
        {{"Allow", methods}});
}

Response database_unavailable(Exchange& exchange, const DatabaseError& error, ErrorReason reason,
                              const char* message) {
    write_log(LogLevel::error, "the database failed a request", {{"cause", error.what()}});
    return refuse(exchange, {reason, message, "Try again shortly."}, {{"Retry-After", "1"}});
}

/// What `step` returns, or the answer to what it throws.
template <typename Step>
std::invoke_result_t<Step> answering_failures(Exchange& exchange, Step step) {
    try {
        return step();
    } catch (const Failure& failure) {
        return refuse(exchange, failure);
    } catch (const DatabaseBusy& error) {
        return database_unavailable(exchange, error, "database_busy",
                                    "Another writer, such as an import, holds the database.");
    } catch (const DatabaseError& error) {
        return database_unavailable(exchange, error, "database_error",
                                    "The database failed. The sidecar's log has the cause.");
    }
}

void take_turn(RateLimiter& limiter, const std::string& holder, ErrorReason reason,
               const char* message) {
    const auto wait =
        std::chrono::ceil<std::chrono::seconds>(limiter.take(holder, RateLimiter::Clock::now()));
    if (wait.count() > 0) {
        Failure failure(reason, message, "Try again in " + std::to_string(wait.count()) + " s.");
        failure.retry_after = wait;
        throw std::move(failure);
    }
}

}  // namespace

Response Api::handle(const Request& request) const {
    Exchange exchange{request};
    std::optional<Response> refusal = admit(exchange);
    Response response = refusal ? std::move(*refusal) : run(exchange);
    if (edge_watch_ != nullptr) {
        wait_as_preferred(*edge_watch_, exchange, response);
    }
    log_exchange(exchange, response);
    return response;
}

Screening Api::screen(const Request& head) const {
    Exchange exchange{head};
    if (std::optional<Response> refusal = admit(exchange)) {
        log_exchange(exchange, *refusal);
        return std::move(*refusal);
    }
    return exchange.route->access == Access::anyone ? max_anonymous_body_bytes
                                                    : std::numeric_limits<std::size_t>::max();
}

std::optional<Response> Api::admit(Exchange& exchange) const {
    if (std::optional<Response> refusal = find_route(exchange)) {
        return refusal;
    }
    return answering_failures(exchange, [&]() -> std::optional<Response> {
        if (const Access access = exchange.route->access; access != Access::anyone) {
            exchange.caller = authenticate(exchange.request, operator_token_, services_);
            exchange.caller = authorize(exchange.caller, exchange.request, access, exchange.path,
                                        services_.store);
        }
        return std::nullopt;
    });
}

std::optional<Response> Api::find_route(Exchange& exchange) const {
    if (const Route* files = find_files_(exchange.request.path)) {
        if (exchange.request.method != files->method) {
            return method_not_allowed(exchange, std::string(files->method));
        }
        exchange.route = files;
        return std::nullopt;
    }
    const std::vector<std::string> segments = exchange.request.segments();
    const Route* const best = best_fit(routes_, segments);
    if (best == nullptr) {
        return refuse(exchange, {"unknown_route", "No route has this path.",
                                 "GET /openapi.json lists the routes."});
    }
    for (const Route& route : routes_) {
        if (route.path == best->path && route.method == exchange.request.method) {
            exchange.route = &route;
            exchange.path = match_path(route.path, segments).value();
            return std::nullopt;
        }
    }
    return method_not_allowed(exchange, methods_at(routes_, best->path));
}

Response Api::run(Exchange& exchange) const {
    const Route& route = *exchange.route;
    const Sessions sessions(services_, operator_token_, [&](const MemberId& member) {
        exchange.caller.actor = member.text();
        take_turn(sign_ins_, member.text(), "sign_in_rate", "This member is signing in too often.");
    });
    return answering_failures(exchange, [&] {
        limit_rate(route.rate_limit, exchange.caller);
        return route.handler(
            {route, exchange.request, exchange.path, {services_, exchange.caller}, sessions});
    });
}

void Api::limit_rate(RateLimit limit, const Caller& caller) const {
    if (limit == RateLimit::look_ups) {
        take_turn(look_ups_, caller.organization.text(), "organization_rate",
                  "The organization is asking for checks too quickly.");
    } else if (limit == RateLimit::redirect_checks && caller.actor != operator_actor) {
        take_turn(redirect_checks_, caller.actor, "redirect_check_rate",
                  "This member is checking redirects too quickly.");
    }
}

}  // namespace redirect_guard
