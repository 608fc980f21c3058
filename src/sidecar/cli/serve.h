#pragma once

#include "sidecar/config/config.h"

namespace redirect_guard {

/// Serves the admin API and publishes snapshots until SIGTERM or SIGINT. Throws if it cannot start.
void serve(const Config& config);

}  // namespace redirect_guard
