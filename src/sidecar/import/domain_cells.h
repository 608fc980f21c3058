#pragma once

#include "sidecar/import/entry.h"
#include "sidecar/import/findings.h"

namespace redirect_guard {

/// The row's domain, with its proof, status and schedule, but not its ID or organization.
[[nodiscard]] Domain parse_domain_cells(const ImportRow& row, RowScope scope,
                                        const ImportRules& rules, Findings& findings);

}  // namespace redirect_guard
