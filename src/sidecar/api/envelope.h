#pragma once

#include "sidecar/api/json.h"
#include "sidecar/domains/failure.h"
#include "sidecar/http/message.h"
#include "sidecar/http/server.h"

namespace redirect_guard {

[[nodiscard]] Response ok(const Json& data);
[[nodiscard]] Response created(const Json& data);
[[nodiscard]] Response deleted(const Json& id);

/// The one place where a failure becomes HTTP.
[[nodiscard]] Response render_failure(const Failure& failure);
[[nodiscard]] Response render_refusal(const HttpRefusal& refusal);

}  // namespace redirect_guard
