#pragma once

#include <optional>
#include <string>

#include "sidecar/config/config.h"

namespace redirect_guard {

/// As typed. Each command checks those that it takes.
struct RolloutOptions {
    std::optional<std::string> days;
    std::optional<std::string> state;
    std::optional<std::string> batch;
    bool dry_run = false;
};

// Each returns the exit status, or throws.

int run_rollout(const Config& config, const RolloutOptions& options);
int run_rollout_list(const Config& config, const RolloutOptions& options);
/// Returns 1 if the feedback is in doubt, so that nobody could be ready.
int run_rollout_enforce(const Config& config, const RolloutOptions& options);
int run_rollout_revert(const Config& config, const RolloutOptions& options);

}  // namespace redirect_guard
