#pragma once

#include <string>

#include "sidecar/config/config.h"

namespace redirect_guard {

struct BackupOptions {
    std::string file;
    bool force = false;
};

struct RestoreOptions {
    std::string file;
    bool as_new = false;
};

/// Returns 0, or throws with no file changed.
int run_backup(const Config& config, const BackupOptions& options);

/// Returns 0, or throws with no row restored.
int run_restore(const Config& config, const RestoreOptions& options);

}  // namespace redirect_guard
