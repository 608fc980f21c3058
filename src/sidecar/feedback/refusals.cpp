#include "sidecar/feedback/refusals.h"

#include <utility>

#include "sidecar/operations/audit_log.h"
#include "sidecar/operations/failure.h"

namespace redirect_guard {

Page<DiagnosedRefusal> list_refusals(const Services& services,
                                     const std::optional<OrganizationId>& organization,
                                     const PageRequest& page) {
    const Transaction transaction = services.store.read();
    Page<StoredRefusal> stored = select_refusals(transaction, organization, page);
    Page<DiagnosedRefusal> diagnosed{{}, std::move(stored.next)};
    Judge judge;
    for (const StoredRefusal& refusal : stored.records) {
        diagnosed.records.push_back({refusal, diagnose(transaction, services, judge, refusal)});
    }
    return diagnosed;
}

void dismiss_refusal(const Context& context, const RefusalId& id) {
    WriteTransaction transaction = context.services.store.write();
    const auto refusal = find_refusal(transaction, context.caller.organization, id);
    if (!refusal) {
        throw Failure("unknown_refusal", "The organization has no refusal with this ID.",
                      "Use an id from GET /v1/auth/orgs/refusals.");
    }
    delete_refusal(transaction, id);
    record_event(transaction, context, refusal->organization, "refusal.dismissed", id.text(),
                 {{"host", refusal->host}, {"reason", refusal->reason}, {"count", refusal->count}});
    transaction.commit();
}

}  // namespace redirect_guard
