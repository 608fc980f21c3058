#pragma once

#include <string>

#include "sidecar/config/config.h"

namespace redirect_guard {

struct ExportOptions {
    /// `-` is standard output.
    std::string file = "-";
    /// `csv`, `jsonl`, or empty to go by the file's name.
    std::string format;
    bool keys = false;
    bool owners = false;
    bool force = false;
};

/// Returns 0, or throws.
int run_export(const Config& config, const ExportOptions& options);

}  // namespace redirect_guard
