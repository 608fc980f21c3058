#include "sidecar/domains/events.h"

#include <array>

#include "sidecar/domains/description.h"
#include "sidecar/domains/emails.h"
#include "sidecar/domains/extension.h"
#include "sidecar/domains/labels.h"
#include "sidecar/store/outbox.h"
#include "sidecar/store/webhook_endpoints.h"

namespace redirect_guard {
namespace {

std::string name_of(DomainChange change) {
    constexpr std::array names{"created", "updated", "deleted"};
    return names.at(static_cast<std::size_t>(change));
}

Json webhook_payload(const Transaction& transaction, const EventId& event,
                     const DomainAuthor& author, DomainChange change, const Domain& domain,
                     std::string_view cause) {
    Json::Members data = with_record(describe_domain(transaction, author.extensions, domain),
                                     domain, author.label, Role::owner);
    data.emplace_back("organization_id", domain.organization);
    data.emplace_back("cause", cause);
    return Json::object({{"type", "organizationDomain." + name_of(change)},
                         {"timestamp", author.time},
                         {"event_id", event},
                         {"actor", author.actor},
                         {"data", Json::object(data)}});
}

struct Announcement {
    DomainChange change;
    std::string_view cause;
    std::optional<DomainNotice> notice{};
};

Announcement announcement_of(DomainCause cause) {
    using enum DomainChange;
    switch (cause) {
        case DomainCause::verified:
            return {created, "verified"};
        case DomainCause::verified_by_takeover:
            return {created, "takeover"};
        case DomainCause::verified_again:
            return {updated, "verified"};
        case DomainCause::won_back:
            return {updated, "takeover"};
        case DomainCause::settings_changed:
            return {updated, "settings_changed"};
        case DomainCause::record_missed:
            return {updated, "record_missed", DomainNotice::record_missing};
        case DomainCause::record_found:
            return {updated, "record_found"};
        case DomainCause::downgraded:
            return {updated, "downgraded", DomainNotice::downgraded};
        case DomainCause::returned:
            return {updated, "restored", DomainNotice::restored};
        case DomainCause::taken_over:
            return {updated, "taken_over", DomainNotice::taken_over};
        case DomainCause::displaced:
            return {updated, "displaced", DomainNotice::displaced};
        case DomainCause::lost_by_reversal:
            return {updated, "takeover_reversed", DomainNotice::takeover_revoked};
        case DomainCause::restored_by_reversal:
            return {updated, "takeover_reversed", DomainNotice::takeover_reversed};
        case DomainCause::removed:
            break;
    }
    return {deleted, "removed"};
}

/// A member's ID is no business of the organization that loses a domain to theirs.
DomainAuthor author_of(const Context& context, const OrganizationId& reader) {
    if (context.caller.organization != reader && context.caller.actor != "operator") {
        return {{"another_organization", context.services.now()},
                context.services.extensions,
                context.services.policy.label};
    }
    return context;
}

}  // namespace

void record_domain_change(WriteTransaction& transaction, const DomainAuthor& author,
                          DomainChange change, const Domain& domain, std::string_view cause,
                          const Json::Members& details) {
    if (change == DomainChange::updated) {
        touch_domain(transaction, domain.id, author.time);
    }
    Json::Members all_details{
        {"apex_domain", domain.name}, {"status", to_string(domain.status)}, {"cause", cause}};
    all_details.insert(all_details.end(), details.begin(), details.end());
    const EventId event = record_event(transaction, author, domain.organization,
                                       "domain." + name_of(change), domain.id.text(), all_details);
    const std::vector<WebhookEndpoint> endpoints = enabled_webhook_endpoints(transaction);
    if (endpoints.empty()) {
        return;
    }
    Message message{
        .body = webhook_payload(transaction, event, author, change, domain, cause).text(),
        .created_at = author.time};
    for (const WebhookEndpoint& endpoint : endpoints) {
        message.destination = endpoint.id.text();
        queue_message(transaction, message);
    }
}

void record_change(WriteTransaction& transaction, const Context& context, const Domain& domain,
                   DomainCause cause) {
    const Announcement announcement = announcement_of(cause);
    Json::Members settings{{"patterns_required", domain.patterns_required}};
    for (const DomainSetting& setting : settings_of(context.services.extensions)) {
        settings.emplace_back(setting.name, setting.read(transaction, domain.id));
    }
    record_domain_change(transaction, author_of(context, domain.organization), announcement.change,
                         domain, announcement.cause, settings);
    if (announcement.notice) {
        notify_owners(transaction, context.services, domain, *announcement.notice);
    }
}

void record_change(WriteTransaction& transaction, const Context& context,
                   const Challenge& challenge, ChallengeChange change) {
    constexpr std::array actions{"challenge.created", "challenge.regenerated", "challenge.deleted"};
    record_event(transaction, author_of(context, challenge.organization), challenge.organization,
                 actions.at(static_cast<std::size_t>(change)), challenge.id.text(),
                 {{"apex_domain", challenge.name}});
}

}  // namespace redirect_guard
