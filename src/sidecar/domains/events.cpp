#include "sidecar/domains/events.h"

#include <array>

#include "sidecar/base/identifiers.h"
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

EventId append_event(WriteTransaction& transaction, const Author& author,
                     const OrganizationId& organization, std::string_view action,
                     std::string_view subject, const Json::Members& details) {
    const Event event{
        .id = EventId(new_identifier("evt_")),
        .organization = organization.empty() ? std::nullopt : std::optional(organization),
        .actor = author.actor,
        .action = std::string(action),
        .subject = std::string(subject),
        .details = Json::object(details).text(),
        .created_at = author.time};
    insert_event(transaction, event);
    return event.id;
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

void record_event(WriteTransaction& transaction, const Author& author,
                  const OrganizationId& organization, std::string_view action,
                  std::string_view subject, const Json::Members& details) {
    append_event(transaction, author, organization, action, subject, details);
}

void record_domain_change(WriteTransaction& transaction, const Author& author, DomainChange change,
                          const Domain& domain, std::string_view cause,
                          const Json::Members& details) {
    Json::Members all_details{
        {"apex_domain", domain.name}, {"status", to_string(domain.status)}, {"cause", cause}};
    all_details.insert(all_details.end(), details.begin(), details.end());
    const EventId event = append_event(transaction, author, domain.organization,
                                       "domain." + name_of(change), domain.id.text(), all_details);
    for (const WebhookEndpoint& endpoint : all_webhook_endpoints(transaction)) {
        queue_message(
            transaction,
            {.destination = endpoint.id.text(),
             .body = webhook_payload(transaction, event, author, change, domain, cause).text(),
             .created_at = author.time});
    }
}

void record_organization_removal(WriteTransaction& transaction, const Author& author,
                                 const OrganizationId& organization) {
    constexpr std::size_t domains_at_once = 1000;
    for (std::optional<std::string> after = ""; after;) {
        const Page<Domain> page =
            select_domains(transaction, organization, {domains_at_once, *after});
        for (const Domain& domain : page.records) {
            record_domain_change(transaction, author, DomainChange::deleted, domain,
                                 "organization_deleted");
        }
        after = page.next;
    }
    record_event(transaction, author, organization, "organization.deleted", organization.text());
    retire_events_of(transaction, organization);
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

Page<Event> list_events(const Context& context, const PageRequest& page) {
    return select_events_of(context.services.store.read(), context.caller.organization, page);
}

Page<Event> list_all_events(const Context& context, const PageRequest& page) {
    return select_events(context.services.store.read(), page);
}

}  // namespace redirect_guard
