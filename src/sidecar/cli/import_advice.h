#pragma once

#include <vector>

#include "sidecar/import/triage.h"

namespace redirect_guard {

/// Writes a dry run's report to standard output as CSV, and its totals to standard error. Without
/// its first four columns, the report is a file to import.
void print_advice(const std::vector<Advice>& report);

}  // namespace redirect_guard
