#pragma once

#include "module/nginx.h"

namespace redirect_guard {

/// The content handler of `redirect_guard_status`.
ngx_int_t serve_status(ngx_http_request_t* r) noexcept;

}  // namespace redirect_guard
