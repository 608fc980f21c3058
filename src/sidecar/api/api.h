#pragma once

#include <string_view>

#include "redirect_guard/digest.h"
#include "sidecar/api/route.h"

namespace redirect_guard {

/// The admin API. Many threads may call it at once.
class Api {
public:
    Api(const Services& services, std::string_view operator_token, PublisherStatus publisher_status)
        : services_(services),
          operator_token_(sha256(operator_token)),
          publisher_status_(std::move(publisher_status)) {}

    [[nodiscard]] Response handle(const Request& request) const;

private:
    [[nodiscard]] Response run(const Route& route, const PathValues& path,
                               const Request& request) const;

    const Services& services_;
    Digest operator_token_;
    PublisherStatus publisher_status_;
};

}  // namespace redirect_guard
