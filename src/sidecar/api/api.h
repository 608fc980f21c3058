#pragma once

#include <string_view>

#include "redirect_guard/digest.h"
#include "sidecar/api/access_log.h"
#include "sidecar/api/rate_limiter.h"
#include "sidecar/api/route.h"

namespace redirect_guard {

/// The admin API. Many threads may call it at once.
class Api {
public:
    /// Gives the route for a path that is no part of the API, or null. It is asked first.
    using FindFiles = const Route* (*)(std::string_view path);

    Api(const Services& services, std::string_view operator_token, Routes routes,
        FindFiles find_files, Rate rate)
        : services_(services),
          operator_token_(sha256(operator_token)),
          routes_(std::move(routes)),
          find_files_(find_files),
          rate_limiter_(rate) {}

    [[nodiscard]] Response handle(const Request& request) const;

private:
    [[nodiscard]] Response dispatch(Exchange& exchange) const;
    [[nodiscard]] Response run(Exchange& exchange, const PathValues& path) const;

    const Services& services_;
    Digest operator_token_;
    Routes routes_;
    FindFiles find_files_;
    mutable RateLimiter rate_limiter_;
};

}  // namespace redirect_guard
