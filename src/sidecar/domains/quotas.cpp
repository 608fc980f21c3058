#include "sidecar/domains/quotas.h"

#include "sidecar/domains/limits.h"
#include "sidecar/operations/quota.h"
#include "sidecar/store/counts.h"

namespace redirect_guard {

void require_room_for_challenge(const WriteTransaction& transaction,
                                const OrganizationId& organization, const DomainName& name,
                                Time now) {
    const std::int64_t pending = count_pending_challenges(transaction, organization, now);
    require_below(pending, max_pending_challenges_per_organization, "too_many_challenges",
                  "pending challenges for an organization");
    if (!find_domain(transaction, organization, name)) {
        require_below(count_domains(transaction, organization) + pending,
                      max_domains_per_organization, "too_many_domains",
                      "domains for an organization, with its pending challenges");
    }
}

void require_room_for_pattern(WriteTransaction& transaction, const Domain& domain) {
    require_below(tally_patterns(transaction, domain.id, max_patterns_per_domain),
                  max_patterns_per_domain, "too_many_patterns_on_domain", "patterns on a domain");
    require_below(tally_patterns(transaction, domain.organization, max_patterns_per_organization),
                  max_patterns_per_organization, "too_many_patterns",
                  "patterns for an organization");
}

}  // namespace redirect_guard
