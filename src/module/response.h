#pragma once

#include <string>
#include <string_view>

#include "module/nginx.h"
#include "redirect_guard/reason.h"

namespace redirect_guard {

inline constexpr std::string_view json_type = "application/json";

/// `body` must outlive the request. Returns what to finalize the request with.
ngx_int_t send_text(ngx_http_request_t* r, ngx_uint_t status, std::string_view type,
                    std::string_view body) noexcept;

/// Adds the WWW-Authenticate header that a 401 needs. False if memory ran out.
[[nodiscard]] bool add_challenge(ngx_http_request_t* r, Reason reason) noexcept;

/// Sends the error envelope for a reason.
ngx_int_t send_refusal(ngx_http_request_t* r, Reason reason) noexcept;

/// The envelope's `error` object. `details` is further members, each after a comma.
std::string error_json(Reason reason, std::string_view details = {});

}  // namespace redirect_guard
