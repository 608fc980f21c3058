#include "sidecar/api/api.h"

#include <algorithm>

#include "sidecar/api/authentication.h"
#include "sidecar/api/envelope.h"
#include "sidecar/log/log.h"

namespace redirect_guard {
namespace {

Response method_not_allowed(std::string_view path) {
    std::string methods;
    for (const Route& route : routes()) {
        if (route.path == path) {
            methods.append(methods.empty() ? "" : ", ").append(route.method);
        }
    }
    Response response = render_failure({ErrorCode::method_not_allowed,
                                        {"wrong_method", "This path does not take this method."},
                                        "It takes " + methods + "."});
    response.headers.emplace_back("Allow", methods);
    return response;
}

Response database_unavailable(const DatabaseError& error, const Problem& problem) {
    write_log(LogLevel::error, "the database failed a request", {{"cause", error.what()}});
    Response response =
        render_failure({ErrorCode::database_unavailable, problem, "Try again shortly."});
    response.headers.emplace_back("Retry-After", "1");
    return response;
}

/// The route's pattern is logged in place of the path, where a caller might have pasted a key.
void log_answer(const Route& route, const Request& request, const Response& response) {
    const bool routine = request.method == "GET" || route.access == Access::reader;
    write_log(routine ? LogLevel::debug : LogLevel::info, "request",
              {{"method", route.method},
               {"route", route.path},
               {"status", response.status},
               {"peer", request.peer}});
}

}  // namespace

Response Api::handle(const Request& request) const {
    const std::vector<std::string> segments = request.segments();
    const auto fits = [&](const Route& route) { return match_path(route.path, segments); };
    const auto first =
        std::ranges::find_if(routes(), [&](const Route& route) { return fits(route).has_value(); });
    if (first == routes().end()) {
        return render_failure({ErrorCode::not_found,
                               {"unknown_route", "No route has this path."},
                               "Check the path against docs/api.md."});
    }
    for (const Route& route : routes()) {
        if (route.path == first->path && route.method == request.method) {
            Response response = run(route, fits(route).value(), request);
            log_answer(route, request, response);
            return response;
        }
    }
    return method_not_allowed(first->path);
}

Response Api::run(const Route& route, const PathValues& path, const Request& request) const {
    try {
        Caller caller = authenticate(request, route.access, path, operator_token_, services_.store);
        return route.handler(
            {route, request, path, {services_, std::move(caller)}, publisher_status_});
    } catch (const Failure& failure) {
        return render_failure(failure);
    } catch (const DatabaseBusy& error) {
        return database_unavailable(
            error, {"database_busy", "Another writer, such as an import, holds the database."});
    } catch (const DatabaseError& error) {
        return database_unavailable(
            error, {"database_error", "The database failed. The sidecar's log has the cause."});
    }
}

}  // namespace redirect_guard
