#pragma once

#include <optional>
#include <string>

#include "sidecar/config/config.h"

namespace redirect_guard {

struct PslOptions {
    /// In place of the configured address.
    std::optional<std::string> url;
    /// Takes a list that would cut off many active domains.
    bool force = false;
};

/// Returns 0, or 1 if the list would cut off too much, or throws. Only 0 changes the list.
int run_psl_update(const Config& config, const PslOptions& options);

/// Puts the configured file in force, whatever it cuts off. Returns 0, or throws.
int run_psl_accept(const Config& config);

}  // namespace redirect_guard
