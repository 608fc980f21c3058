#pragma once

#include "module/context.h"
#include "module/nginx.h"

// Whoever reads a body first decides how it is kept: in memory, in a file or not at all. So for
// `report` and for pass types the guard leaves the reading to the content handler, and sees the
// bytes in a request body filter.
namespace redirect_guard {

void install_body_filter() noexcept;

/// Has the question decided once its body has come. False if memory ran out.
[[nodiscard]] bool watch_body(ngx_http_request_t* r, Context& context,
                              const Watch::Pending& pending) noexcept;

}  // namespace redirect_guard
