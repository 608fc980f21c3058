#pragma once

#include "sidecar/config/config.h"

namespace redirect_guard {

struct StatusOptions {
    bool json = false;
};

/// Returns 0 if healthy, and 1 if not.
int run_status(const Config& config, const StatusOptions& options);

}  // namespace redirect_guard
