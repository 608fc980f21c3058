#pragma once

#include <cstdint>

#include "sidecar/store/domains.h"

namespace redirect_guard {

[[nodiscard]] std::int64_t count_members(const Transaction& transaction,
                                         const OrganizationId& organization);
[[nodiscard]] std::int64_t count_keys(const Transaction& transaction,
                                      const OrganizationId& organization);
[[nodiscard]] std::int64_t count_domains(const Transaction& transaction,
                                         const OrganizationId& organization);
/// Expired ones are left out.
[[nodiscard]] std::int64_t count_pending_challenges(const Transaction& transaction,
                                                    const OrganizationId& organization, Time now);

// Patterns are too many to count at each registration, so a tally is kept. Deletions leave it
// alone, which lets them cascade: it may be too high, and is counted afresh on reaching `limit`.

[[nodiscard]] std::int64_t tally_patterns(WriteTransaction& transaction, const DomainId& domain,
                                          std::int64_t limit);
[[nodiscard]] std::int64_t tally_patterns(WriteTransaction& transaction,
                                          const OrganizationId& organization, std::int64_t limit);
void add_pattern_to_tallies(WriteTransaction& transaction, const Domain& domain);

}  // namespace redirect_guard
