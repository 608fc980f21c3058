#include "sidecar/api/access_log.h"

#include "sidecar/api/envelope.h"
#include "sidecar/base/log.h"
#include "sidecar/base/metrics.h"

namespace redirect_guard {
namespace {

constexpr Counter requests{"requests_total", "Requests, by method, route and status."};
constexpr Counter busy{"request_seconds_total", "Time spent on requests, by method and route."};

std::string_view or_dash(std::string_view text) {
    return text.empty() ? "-" : text;
}

}  // namespace

void log_exchange(const Exchange& exchange, const Response& response) {
    const Route* route = exchange.route;
    const std::string_view method = route != nullptr ? route->method : "-";
    const std::string_view path = route != nullptr ? route->path : "-";
    const std::chrono::duration<double> taken = std::chrono::steady_clock::now() - exchange.began;
    requests.add(
        {{"method", method}, {"route", path}, {"status", std::to_string(response.status)}});
    busy.add({{"method", method}, {"route", path}}, taken.count());

    const bool probe = route != nullptr && !path.starts_with("/v1/") && response.status < 400;
    write_log(probe ? LogLevel::debug : LogLevel::info, "request",
              {{"method", method},
               {"route", path},
               {"status", response.status},
               {"reason", or_dash(exchange.reason)},
               {"actor", or_dash(exchange.caller.actor)},
               {"organization", or_dash(exchange.caller.organization.text())},
               {"peer", or_dash(exchange.request.peer)},
               {"duration_ms", std::chrono::round<std::chrono::milliseconds>(taken).count()}});
}

Response answer_refusal(const HttpRefusal& refusal) {
    const Request unread;
    Response response = render_refusal(refusal);
    log_exchange({.request = unread, .reason = std::string(refusal.reason.name)}, response);
    return response;
}

}  // namespace redirect_guard
