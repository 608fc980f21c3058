#pragma once

#include <span>
#include <string>

#include "sidecar/api/route.h"

namespace redirect_guard {

/// The OpenAPI 3.1 document of these routes.
[[nodiscard]] std::string describe_api(std::span<const Route> routes);

}  // namespace redirect_guard
