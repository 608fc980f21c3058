#pragma once

#include <string_view>

#include "module/configuration.h"
#include "module/nginx.h"
#include "redirect_guard/reason.h"
#include "redirect_guard/table.h"

namespace redirect_guard {

/// What the variables show. The texts live in the request's pool.
struct Decision {
    Reason reason = Reason::none;
    /// Of the snapshot that was read; 0 if none was.
    Version version = 0;
    std::string_view organization;
    /// The first field's value, decoded, once every URL has been allowed.
    std::string_view url;
};

/// Judges a request whose body has been read. Whatever goes wrong, it refuses.
Decision decide(ngx_http_request_t* r, const LocationConfiguration& location) noexcept;

}  // namespace redirect_guard
