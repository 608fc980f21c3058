#pragma once

#include <array>

#include "sidecar/api/json.h"
#include "sidecar/api/schema.h"
#include "sidecar/http/message.h"
#include "sidecar/http/server.h"
#include "sidecar/operations/failure.h"

namespace redirect_guard {

inline constexpr std::string_view json_type = "application/json";

/// What the server may answer by itself, on any route.
inline constexpr std::array server_errors{ErrorCode::invalid_request, ErrorCode::payload_too_large,
                                          ErrorCode::headers_too_large, ErrorCode::internal_error,
                                          ErrorCode::service_unavailable};

[[nodiscard]] Schema success_schema(const Schema& data);
[[nodiscard]] Schema error_schema(const std::vector<std::string_view>& codes);
[[nodiscard]] Schema failure_schema(const std::vector<std::string_view>& codes);

[[nodiscard]] Response ok(const Json& data);
[[nodiscard]] Response created(const Json& data);
[[nodiscard]] Response deleted(const Json& id);
/// For what sign-in pages show, wherever they are served.
[[nodiscard]] Response for_any_origin(Response response);

/// The envelope's `error`, which a preview shows within its `data`.
[[nodiscard]] Json render_error(const Failure& failure);
/// The one place where a failure becomes HTTP.
[[nodiscard]] Response render_failure(const Failure& failure);
[[nodiscard]] Response render_refusal(const HttpRefusal& refusal);

}  // namespace redirect_guard
