#include "sidecar/domains/holdings.h"

#include "sidecar/domains/failure.h"

namespace redirect_guard {
namespace {

Domain require_domain(const Transaction& transaction, const Caller& caller, const DomainId& id) {
    if (std::optional<Domain> domain = find_domain(transaction, caller.organization, id)) {
        return *domain;
    }
    throw Failure(ErrorCode::domain_not_found,
                  {"unknown_domain", "The organization has no domain with this ID."},
                  "Use an id from GET /v1/auth/orgs/domains, not the domain's name.");
}

}  // namespace

std::optional<Organization> rival_holder(const Transaction& transaction,
                                         const OrganizationId& claimant, const DomainName& name) {
    const std::optional<Domain> held = find_active_domain(transaction, name);
    if (!held || held->organization == claimant) {
        return std::nullopt;
    }
    return find_organization(transaction, held->organization);
}

Domain grant_domain(WriteTransaction& transaction, const Context& context,
                    const Challenge& challenge) {
    const Time now = context.services.now();
    const auto earlier = find_domain(transaction, challenge.organization, challenge.name);
    Domain domain{.id = earlier ? earlier->id : new_domain_id(),
                  .organization = challenge.organization,
                  .name = challenge.name,
                  .token = challenge.token,
                  .status = DomainStatus::active,
                  .verified_via = VerifiedVia::dns,
                  .verified_at = now,
                  .last_checked_at = now,
                  .next_check_at = now + context.services.policy.recheck_interval,
                  .patterns_required = earlier && earlier->patterns_required};
    save_domain(transaction, domain);
    return domain;
}

Domain get_domain(const Context& context, const DomainId& id) {
    return require_domain(context.services.store.read(), context.caller, id);
}

Domain remove_domain(const Context& context, const DomainId& id) {
    WriteTransaction transaction = context.services.store.write();
    Domain domain = require_domain(transaction, context.caller, id);
    delete_domain(transaction, domain);
    transaction.commit();
    return domain;
}

}  // namespace redirect_guard
