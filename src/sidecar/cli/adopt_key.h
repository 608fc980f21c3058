#pragma once

#include "sidecar/config/config.h"

namespace redirect_guard {

/// Makes the key in `state_dir` the one that signs this database's snapshots. Returns 0, or throws.
int run_adopt_key(const Config& config);

}  // namespace redirect_guard
