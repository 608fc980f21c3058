#pragma once

#include <functional>
#include <string>

#include "sidecar/config/config.h"
#include "sidecar/files/draft.h"

namespace redirect_guard {

/// Has `fill` write a file that only its owner may read, and that appears whole or not at all.
/// Throws if the name is taken, unless `force`; never replaces the database.
void write_output_file(const Config& config, const std::string& name, bool force,
                       const std::function<void(Draft&)>& fill);

}  // namespace redirect_guard
