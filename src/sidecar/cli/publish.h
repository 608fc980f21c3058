#pragma once

#include "sidecar/config/config.h"

namespace redirect_guard {

struct PublishOptions {
    bool replace = false;
};

/// Returns 1 if the installation has company and was not told to replace it, else 0, or throws.
int run_publish(const Config& config, const PublishOptions& options);

}  // namespace redirect_guard
