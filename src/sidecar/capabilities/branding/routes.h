#pragma once

#include "sidecar/capabilities/capability.h"

namespace redirect_guard {

[[nodiscard]] Capability branding_capability();

}  // namespace redirect_guard
