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
    Api(const Services& services, std::string_view operator_token, PublisherStatus publisher_status,
        Rate rate)
        : services_(services),
          operator_token_(sha256(operator_token)),
          publisher_status_(std::move(publisher_status)),
          rate_limiter_(rate) {}

    [[nodiscard]] Response handle(const Request& request) const;

private:
    [[nodiscard]] Response dispatch(Exchange& exchange) const;
    [[nodiscard]] Response run(Exchange& exchange, const PathValues& path) const;

    const Services& services_;
    Digest operator_token_;
    PublisherStatus publisher_status_;
    mutable RateLimiter rate_limiter_;
};

}  // namespace redirect_guard
