#include "sidecar/domains/organization_removal.h"

#include "sidecar/accounts/organizations.h"
#include "sidecar/domains/events.h"
#include "sidecar/operations/audit_log.h"

namespace redirect_guard {

Organization remove_organization(const Context& context) {
    constexpr std::size_t domains_at_once = 1000;
    WriteTransaction transaction = context.services.store.write();
    Organization organization = require_organization(transaction, context.caller);
    const DomainAuthor author = context;
    for (std::optional<std::string> after = ""; after;) {
        const Page<Domain> page =
            select_domains(transaction, organization.id, {domains_at_once, *after});
        for (const Domain& domain : page.records) {
            record_domain_change(transaction, author, DomainChange::deleted, domain,
                                 "organization_deleted");
        }
        after = page.next;
    }
    record_event(transaction, author, organization.id, "organization.deleted",
                 organization.id.text());
    retire_events_of(transaction, organization.id);
    delete_organization(transaction, organization.id);
    transaction.commit();
    return organization;
}

}  // namespace redirect_guard
