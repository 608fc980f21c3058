#pragma once

#include <optional>
#include <string_view>

#include "redirect_guard/digest.h"
#include "sidecar/api/access_log.h"
#include "sidecar/api/rate_limiter.h"
#include "sidecar/api/route.h"

namespace redirect_guard {

class EdgeWatch;

/// The admin API. Many threads may call it at once.
class Api {
public:
    /// Gives the route for a path that is no part of the API, or null. It is asked first.
    using FindFiles = const Route* (*)(std::string_view path);

    /// Without `edge_watch`, no write waits for the edges.
    Api(const Services& services, std::string_view operator_token, Routes routes,
        FindFiles find_files, Rate look_up_rate, EdgeWatch* edge_watch = nullptr)
        : services_(services),
          operator_token_(sha256(operator_token)),
          routes_(std::move(routes)),
          find_files_(find_files),
          edge_watch_(edge_watch),
          look_ups_(look_up_rate) {}

    [[nodiscard]] Response handle(const Request& request) const;
    /// Refuses what the header alone shows to be wrong, so that a stranger's body is not read.
    [[nodiscard]] Screening screen(const Request& head) const;

private:
    /// Finds the route and the caller. Returns the refusal, if there is one.
    [[nodiscard]] std::optional<Response> admit(Exchange& exchange) const;
    [[nodiscard]] std::optional<Response> find_route(Exchange& exchange) const;
    [[nodiscard]] Response run(Exchange& exchange) const;
    void limit_rate(RateLimit limit, const Caller& caller) const;

    const Services& services_;
    Digest operator_token_;
    Routes routes_;
    FindFiles find_files_;
    EdgeWatch* edge_watch_;
    mutable RateLimiter look_ups_;
    mutable RateLimiter sign_ins_{sign_in_rate};
    mutable RateLimiter redirect_checks_{redirect_check_rate};
};

}  // namespace redirect_guard
