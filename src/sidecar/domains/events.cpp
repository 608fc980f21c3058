#include "sidecar/domains/events.h"

#include <array>

#include "sidecar/capabilities/enrollment/queries.h"
#include "sidecar/capabilities/sso/queries.h"
#include "sidecar/domains/name_parts.h"
#include "sidecar/store/counts.h"
#include "sidecar/store/outbox.h"
#include "sidecar/store/webhook_endpoints.h"

namespace redirect_guard {
namespace {

std::string name_of(DomainChange change) {
    constexpr std::array names{"created", "updated", "deleted"};
    return names.at(static_cast<std::size_t>(change));
}

Json webhook_payload(const Transaction& transaction, const EventId& event, const Author& author,
                     DomainChange change, const Domain& domain, std::string_view cause) {
    Json::Members data = describe_domain(transaction, domain);
    data.emplace_back("organization_id", domain.organization);
    data.emplace_back("cause", cause);
    return Json::object({{"type", "organizationDomain." + name_of(change)},
                         {"timestamp", author.time},
                         {"event_id", event},
                         {"actor", author.actor},
                         {"data", Json::object(data)}});
}

}  // namespace

void record_domain_change(WriteTransaction& transaction, const Author& author, DomainChange change,
                          const Domain& domain, std::string_view cause,
                          const Json::Members& details) {
    Json::Members all_details{
        {"apex_domain", domain.name}, {"status", to_string(domain.status)}, {"cause", cause}};
    all_details.insert(all_details.end(), details.begin(), details.end());
    const EventId event = record_event(transaction, author, domain.organization,
                                       "domain." + name_of(change), domain.id.text(), all_details);
    for (const WebhookEndpoint& endpoint : all_webhook_endpoints(transaction)) {
        queue_message(
            transaction,
            {.destination = endpoint.id.text(),
             .body = webhook_payload(transaction, event, author, change, domain, cause).text(),
             .created_at = author.time});
    }
}

Json::Members describe_domain(const Transaction& transaction, const Domain& domain) {
    Json::Members fields{{"id", domain.id},
                         {"apex_domain", domain.name},
                         {"status", to_string(domain.status)},
                         {"verified_at", domain.verified_at},
                         {"verified_via", to_string(domain.verified_via)},
                         {"last_checked_at", domain.last_checked_at},
                         {"next_check_at", domain.next_check_at},
                         {"consecutive_misses", domain.consecutive_misses},
                         {"downgraded_at", domain.downgraded_at},
                         {"downgrade_reason", domain.downgrade_reason},
                         {"patterns_required", domain.patterns_required},
                         {"total_patterns", count_patterns(transaction, domain.id)}};
    add_details(domain, fields);
    add_enrollment(transaction, domain, fields);
    add_connections(transaction, domain, fields);
    return fields;
}

}  // namespace redirect_guard
