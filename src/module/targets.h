#pragma once

#include <array>
#include <string_view>

#include "module/nginx.h"

namespace redirect_guard {

/// A path and a query that a backend may be sent, whole or through captures and variables.
struct Target {
    [[nodiscard]] bool empty() const { return path.empty() && query.empty(); }

    std::string_view path;
    std::string_view query;
};

struct Targets {
    /// `$uri` and `$args`.
    Target current;
    /// `$request_uri`, and `$uri` before any rewrite. What only repeats another is left empty.
    std::array<Target, 2> earlier;
};

Targets targets_of(ngx_http_request_t* r);

/// Whether a backend has sent the request here with X-Accel-Redirect.
inline bool follows_accel_redirect(const ngx_http_request_t* r) {
    return r->upstream != nullptr && r->upstream->headers_in.x_accel_redirect != nullptr;
}

}  // namespace redirect_guard
