#pragma once

#include "module/context.h"
#include "module/decision.h"
#include "module/nginx.h"

namespace redirect_guard {

/// Answers with the envelope or an error page. Returns what the phase handler is to return.
ngx_int_t refuse(ngx_http_request_t* r, Context& context, const Decision& decision) noexcept;

/// The same from a request body filter. Returns the status that stops whoever reads the body.
ngx_int_t refuse_while_reading(ngx_http_request_t* r, Context& context,
                               const Decision& decision) noexcept;

/// The phase handler for a refusal on its way to an error page. Once it has been in a location that
/// is `on`, it can have a file, but no backend.
ngx_int_t guard_error_page(ngx_http_request_t* r, Context& context) noexcept;

}  // namespace redirect_guard
