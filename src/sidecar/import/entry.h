#pragma once

#include <chrono>
#include <optional>
#include <string>

#include "redirect_guard/pattern.h"
#include "sidecar/import/rows.h"
#include "sidecar/operations/context.h"
#include "sidecar/operations/suffix_list.h"
#include "sidecar/store/domains.h"

namespace redirect_guard {

struct ImportRules {
    const SuffixList& suffixes;
    /// `dns.label`, so that a token may be given as the record's whole value.
    std::string label;
    std::chrono::milliseconds recheck_interval;
    Time now;
    /// For the webhooks of the domains that an import changes in passing.
    DomainExtensions extensions;
};

/// A row that is sound in itself, whatever the database holds.
struct ImportEntry {
    OrganizationId organization{};
    std::string organization_name{};
    /// As it would be saved if new, but for its ID.
    std::optional<Domain> domain{};
    std::optional<Pattern> pattern{};
};

/// A problem's message begins with the column.
[[nodiscard]] Result<ImportEntry> parse_entry(const ImportRow& row, const ImportRules& rules);

}  // namespace redirect_guard
