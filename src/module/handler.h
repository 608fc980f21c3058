#pragma once

#include "module/nginx.h"

namespace redirect_guard {

/// The precontent handler. In the access phase, `satisfy any` could skip it.
ngx_int_t guard_request(ngx_http_request_t* r) noexcept;

}  // namespace redirect_guard
