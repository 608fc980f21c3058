#include "sidecar/api/api.h"

#include <algorithm>

#include "sidecar/accounts/sessions.h"
#include "sidecar/api/authentication.h"
#include "sidecar/api/envelope.h"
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

Response rate_limited(Exchange& exchange, RateLimiter::Clock::duration wait) {
    const auto seconds = std::to_string(std::chrono::ceil<std::chrono::seconds>(wait).count());
    return refuse(exchange,
                  {"organization_rate", "The organization is asking for checks too quickly.",
                   "Try again in " + seconds + " s."},
                  {{"Retry-After", seconds}});
}

}  // namespace

Response Api::handle(const Request& request) const {
    Exchange exchange{request};
    Response response = dispatch(exchange);
    log_exchange(exchange, response);
    return response;
}

Response Api::dispatch(Exchange& exchange) const {
    if (const Route* files = find_files_(exchange.request.path)) {
        if (exchange.request.method != files->method) {
            return method_not_allowed(exchange, std::string(files->method));
        }
        exchange.route = files;
        return run(exchange, {});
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
            return run(exchange, match_path(route.path, segments).value());
        }
    }
    return method_not_allowed(exchange, methods_at(routes_, best->path));
}

Response Api::run(Exchange& exchange, const PathValues& path) const {
    const Route& route = *exchange.route;
    const Request& request = exchange.request;
    try {
        if (route.access != Access::anyone) {
            exchange.caller = authenticate(request, operator_token_, services_);
            exchange.caller =
                authorize(exchange.caller, request, route.access, path, services_.store);
        }
        if (route.rated) {
            const auto wait =
                rate_limiter_.take(exchange.caller.organization, RateLimiter::Clock::now());
            if (wait.count() > 0) {
                return rate_limited(exchange, wait);
            }
        }
        const Sessions sessions(services_, operator_token_);
        return route.handler({route, request, path, {services_, exchange.caller}, sessions});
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

}  // namespace redirect_guard
