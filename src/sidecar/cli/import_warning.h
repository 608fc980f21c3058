#pragma once

#include <optional>
#include <string>
#include <vector>

#include "sidecar/config/config.h"
#include "sidecar/store/domains.h"

namespace redirect_guard {

/// Looks up the records of `sample`, and says so if enough are missing to pull the brake.
[[nodiscard]] std::optional<std::string> mass_downgrade_warning(const Config& config, Store& store,
                                                                const std::vector<Domain>& sample);

}  // namespace redirect_guard
