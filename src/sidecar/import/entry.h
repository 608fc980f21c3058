#pragma once

#include <chrono>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "redirect_guard/pattern.h"
#include "sidecar/import/rows.h"
#include "sidecar/operations/context.h"
#include "sidecar/operations/suffix_list.h"
#include "sidecar/store/domains.h"
#include "sidecar/store/grants.h"
#include "sidecar/store/organizations.h"

namespace redirect_guard {

struct ImportRules {
    const SuffixList& suffixes;
    /// `dns.label`, so that a token may be given as the record's whole value.
    std::string label;
    std::chrono::milliseconds recheck_interval;
    Time now;
    /// For the webhooks of the domains that an import changes in passing.
    DomainExtensions extensions;
    bool allow_app_schemes = false;
    bool allow_idn_domains = false;
};

enum class RowScope : std::uint8_t { domain, host, grant };

/// A row that is sound in itself, whatever the database holds.
struct ImportEntry {
    /// Empty only in a grant to everyone.
    OrganizationId organization{};
    std::string organization_name{};
    std::optional<Enforcement> enforcement{};
    /// Each is empty if the row has none.
    std::string key_digest{};
    std::string key_name{};
    std::string owner_email{};
    /// As it would be saved if new, but for its ID.
    std::optional<Domain> domain{};
    /// With neither a domain nor a grantee, it goes to a domain that the organization holds.
    std::optional<Pattern> pattern{};
    std::optional<Grantee> grantee{};
    std::string note{};
    /// Refuses a pattern that may be repeated but no longer added.
    std::optional<Problem> unless_stored{};
    std::vector<std::string> warnings{};
};

[[nodiscard]] Result<Match> parse_match_cell(const std::string& text);

/// Whether the row tells a domain's history, as `export` does. What was stored once may be stored
/// again, whatever the switches and the rules for new input say by now.
[[nodiscard]] bool is_exported(const ImportRow& row);

/// Whether the row is an owner's pattern, with no word of its domain.
[[nodiscard]] bool is_bare(const ImportRow& row);

/// A problem's message begins with the column.
[[nodiscard]] Result<ImportEntry> parse_entry(const ImportRow& row, const ImportRules& rules);

}  // namespace redirect_guard
