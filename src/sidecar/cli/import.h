#pragma once

#include <string>
#include <vector>

#include "sidecar/config/config.h"

namespace redirect_guard {

struct ImportOptions {
    /// `-` is standard input.
    std::string file;
    /// For a file that marks none; may be empty.
    std::string encoding;
    std::vector<std::string> ignored_columns;
    bool dry_run = false;
};

/// Returns the exit status, or throws with nothing imported.
int run_import(const Config& config, const ImportOptions& options);

}  // namespace redirect_guard
