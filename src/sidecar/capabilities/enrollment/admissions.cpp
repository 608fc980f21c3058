#include "sidecar/capabilities/enrollment/admissions.h"

#include "sidecar/accounts/members.h"
#include "sidecar/accounts/organizations.h"
#include "sidecar/base/identifiers.h"
#include "sidecar/domains/addresses.h"
#include "sidecar/operations/audit_log.h"
#include "sidecar/operations/failure.h"
#include "sidecar/operations/quota.h"

namespace redirect_guard {
namespace {

/// Of each kind: invitations, and membership requests.
inline constexpr std::int64_t max_pending_admissions_per_domain = 100'000;

Admission require_admission(const Transaction& transaction, const Caller& caller,
                            AdmissionKind kind, const AdmissionId& id) {
    if (auto admission = find_admission(transaction, caller.organization, kind, id)) {
        return std::move(*admission);
    }
    if (kind == AdmissionKind::invitation) {
        throw Failure("unknown_invitation", "The organization has no invitation with this ID.",
                      "Use an id from GET /v1/auth/orgs/invitations.");
    }
    throw Failure("unknown_request", "The organization has no membership request with this ID.",
                  "Use an id from GET /v1/auth/orgs/membership-requests.");
}

Domain require_own_address(const Transaction& transaction, const Context& context,
                           const std::string& email) {
    auto domain = find_domain_of_address(transaction, context.services.suffixes, email);
    if (!domain || domain->organization != context.caller.organization) {
        throw Failure("domain_not_verified",
                      "The address " + email + " is at no active domain of the organization.",
                      "Verify its domain, or have the operator add the member.");
    }
    return std::move(*domain);
}

void require_pending(const Admission& admission) {
    if (admission.status != AdmissionStatus::pending) {
        const std::string status(to_string(admission.status));
        constexpr ErrorReason approved = "already_approved";
        constexpr ErrorReason rejected = "already_rejected";
        constexpr ErrorReason revoked = "already_revoked";
        const ErrorReason refused =
            admission.status == AdmissionStatus::rejected ? rejected : revoked;
        throw Failure(admission.status == AdmissionStatus::approved ? approved : refused,
                      "It has been " + status + " already.",
                      "To let the address join after all, invite it.");
    }
}

void record(WriteTransaction& transaction, const Context& context, const Admission& admission,
            std::string_view change) {
    const std::string action = std::string(to_string(admission.kind)).append(".").append(change);
    record_event(transaction, context, admission.organization, action, admission.id.text(),
                 {{"email", admission.email},
                  {"role", to_string(admission.role)},
                  {"domain_id", admission.domain}});
}

void close(WriteTransaction& transaction, const Context& context, Admission& admission,
           AdmissionStatus decision) {
    admission.status = decision;
    admission.decided_at = context.services.now();
    save_admission(transaction, admission);
    record(transaction, context, admission, to_string(decision));
}

AdmissionKind other_than(AdmissionKind kind) {
    return kind == AdmissionKind::invitation ? AdmissionKind::membership_request
                                             : AdmissionKind::invitation;
}

}  // namespace

Admission open_admission(WriteTransaction& transaction, const Context& context, AdmissionKind kind,
                         const Domain& domain, const std::string& email, Role role) {
    const bool invited = kind == AdmissionKind::invitation;
    require_below(count_pending_admissions(transaction, domain.id, kind),
                  max_pending_admissions_per_domain,
                  invited ? ErrorReason("too_many_invitations") : ErrorReason("too_many_requests"),
                  invited ? "pending invitations on a domain" : "pending requests on a domain");
    Admission admission{.id = AdmissionId(new_identifier(invited ? "inv_" : "req_")),
                        .kind = kind,
                        .organization = domain.organization,
                        .domain = domain.id,
                        .email = email,
                        .role = role,
                        .created_at = context.services.now()};
    save_admission(transaction, admission);
    record(transaction, context, admission, "created");
    return admission;
}

Member admit(WriteTransaction& transaction, const Context& context, Admission& admission) {
    const OrganizationId& organization = admission.organization;
    const auto known = find_member_by_email(transaction, organization, admission.email);
    close(transaction, context, admission, AdmissionStatus::approved);
    auto other = find_admission_by_email(transaction, organization, other_than(admission.kind),
                                         admission.email);
    if (other && other->status == AdmissionStatus::pending) {
        other->role = admission.role;
        close(transaction, context, *other, AdmissionStatus::approved);
    }
    if (known) {
        return *known;
    }
    return add_member(transaction, context, organization, admission.email, admission.role,
                      WithToken::no)
        .record;
}

Admission invite(const Context& context, const std::string& email, std::optional<Role> role) {
    constexpr AdmissionKind kind = AdmissionKind::invitation;
    WriteTransaction transaction = context.services.store.write();
    const Domain domain = require_own_address(transaction, context, email);
    if (find_member_by_email(transaction, domain.organization, email)) {
        throw Failure("email_taken", "A member has this address.",
                      "The operator can change a member's role.");
    }
    auto invitation = find_admission_by_email(transaction, domain.organization, kind, email);
    if (!invitation || invitation->status != AdmissionStatus::pending) {
        if (invitation) {
            delete_admission(transaction, invitation->id);
        }
        invitation =
            open_admission(transaction, context, kind, domain, email,
                           role.value_or(default_role_of(transaction, domain.organization)));
    } else if (role && *role != invitation->role) {
        invitation->role = *role;
        save_admission(transaction, *invitation);
        record(transaction, context, *invitation, "updated");
    }
    transaction.commit();
    return *invitation;
}

Page<Admission> list_admissions(const Context& context, AdmissionKind kind,
                                std::optional<AdmissionStatus> status, const PageRequest& page) {
    return select_admissions(context.services.store.read(), context.caller.organization, kind,
                             status, page);
}

Admission read_admission(const Context& context, AdmissionKind kind, const AdmissionId& id) {
    return require_admission(context.services.store.read(), context.caller, kind, id);
}

Admission decide_admission(const Context& context, AdmissionKind kind, const AdmissionId& id,
                           AdmissionStatus decision, std::optional<Role> role) {
    WriteTransaction transaction = context.services.store.write();
    Admission admission = require_admission(transaction, context.caller, kind, id);
    if (admission.status == decision) {
        return admission;
    }
    require_pending(admission);
    if (decision == AdmissionStatus::approved) {
        // The domain may have been lost while this waited.
        require_own_address(transaction, context, admission.email);
        admission.role = role.value_or(admission.role);
        admit(transaction, context, admission);
    } else {
        close(transaction, context, admission, decision);
    }
    transaction.commit();
    return admission;
}

Admission remove_admission(const Context& context, AdmissionKind kind, const AdmissionId& id) {
    WriteTransaction transaction = context.services.store.write();
    Admission admission = require_admission(transaction, context.caller, kind, id);
    delete_admission(transaction, id);
    record(transaction, context, admission, "deleted");
    transaction.commit();
    return admission;
}

Role read_default_role(const Context& context) {
    return default_role_of(context.services.store.read(), context.caller.organization);
}

Role change_default_role(const Context& context, Role role) {
    WriteTransaction transaction = context.services.store.write();
    const OrganizationId organization = require_organization(transaction, context.caller).id;
    if (role != default_role_of(transaction, organization)) {
        save_default_role(transaction, organization, role);
        record_event(transaction, context, organization, "enrollment_settings.updated",
                     organization.text(), {{"default_role", to_string(role)}});
        transaction.commit();
    }
    return role;
}

}  // namespace redirect_guard
