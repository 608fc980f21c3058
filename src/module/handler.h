#pragma once

#include "module/decision.h"
#include "module/nginx.h"

namespace redirect_guard {

/// The precontent handler. In the access phase, `satisfy any` could skip it.
ngx_int_t guard_request(ngx_http_request_t* r) noexcept;

/// The latest decision on the client's request, or null. It outlasts internal redirects.
const Decision* decision_of(ngx_http_request_t* r) noexcept;

}  // namespace redirect_guard
