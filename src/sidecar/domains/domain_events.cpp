#include "sidecar/domains/domain_events.h"

#include <array>
#include <optional>

#include "sidecar/capabilities/enrollment/queries.h"
#include "sidecar/domains/emails.h"
#include "sidecar/domains/events.h"
#include "sidecar/operations/audit_log.h"

namespace redirect_guard {
namespace {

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
Author author_of(const Context& context, const OrganizationId& reader) {
    if (context.caller.organization != reader && context.caller.actor != "operator") {
        return {"another_organization", context.services.now()};
    }
    return context;
}

}  // namespace

void record_change(WriteTransaction& transaction, const Context& context, const Domain& domain,
                   DomainCause cause) {
    const Announcement announcement = announcement_of(cause);
    record_domain_change(
        transaction, author_of(context, domain.organization), announcement.change, domain,
        announcement.cause,
        {{"patterns_required", domain.patterns_required},
         {"enrollment_mode", to_string(enrollment_mode_of(transaction, domain.id))}});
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
