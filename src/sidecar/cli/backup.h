#pragma once

#include <string>

#include "sidecar/config/config.h"

namespace redirect_guard {

struct BackupOptions {
    std::string file;
    bool force = false;
};

/// Returns 0, or throws with no file changed.
int run_backup(const Config& config, const BackupOptions& options);

}  // namespace redirect_guard
