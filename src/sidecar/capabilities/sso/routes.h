#pragma once

#include "sidecar/capabilities/capability.h"

namespace redirect_guard {

[[nodiscard]] Capability sso_capability();

}  // namespace redirect_guard
