#pragma once

#include "sidecar/config/config.h"

namespace redirect_guard {

/// Returns 0, or throws with the brake as it was.
int run_recheck_resume(const Config& config);

}  // namespace redirect_guard
