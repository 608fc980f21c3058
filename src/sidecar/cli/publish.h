#pragma once

#include <string>

#include "redirect_guard/publisher.h"
#include "sidecar/config/config.h"

namespace redirect_guard {

struct PublishOptions {
    bool replace = false;
};

/// Puts a publisher's warnings and errors on standard error.
void print_trouble(Severity severity, const std::string& message);

/// Returns 1 if the installation has company and was not told to replace it, else 0, or throws.
int run_publish(const Config& config, const PublishOptions& options);

}  // namespace redirect_guard
