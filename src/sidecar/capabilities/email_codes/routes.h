#pragma once

#include "sidecar/capabilities/capability.h"

namespace redirect_guard {

[[nodiscard]] Capability email_codes_capability();

}  // namespace redirect_guard
