#pragma once

#include <optional>
#include <string>

#include "sidecar/config/config.h"

namespace redirect_guard {

struct PslOptions {
    /// In place of the configured address.
    std::optional<std::string> url;
};

/// Returns 0, or throws with the list as it was.
int run_psl_update(const Config& config, const PslOptions& options);

}  // namespace redirect_guard
