#pragma once

#include <chrono>

#include "sidecar/api/route.h"
#include "sidecar/http/server.h"

namespace redirect_guard {

/// What is learnt of a request on the way to its answer.
struct Exchange {
    const Request& request;
    std::chrono::steady_clock::time_point began = std::chrono::steady_clock::now();
    /// Null if no route has the request's method and path.
    const Route* route = nullptr;
    PathValues path{};
    Caller caller{};
    /// Of a refusal.
    std::string reason{};
};

/// Writes the request's log line, and counts it. Neither holds anything that the client typed,
/// since a key may have been pasted anywhere: a path is shown as its route's pattern.
void log_exchange(const Exchange& exchange, const Response& response);

/// Logs, counts and renders what the server refuses by itself.
[[nodiscard]] Response answer_refusal(const HttpRefusal& refusal);

}  // namespace redirect_guard
