#include "sidecar/capabilities/enrollment/sign_ups.h"

#include "sidecar/capabilities/enrollment/admissions.h"
#include "sidecar/domains/addresses.h"

namespace redirect_guard {
namespace {

/// Nothing if the sign-up names a connection that does not serve the domain.
std::optional<Role> joining_role(const Transaction& transaction, const Services& services,
                                 const Domain& domain, const SignUp& sign_up) {
    const Role fallback = default_role_of(transaction, domain.organization);
    if (!sign_up.connection) {
        return fallback;
    }
    for (const DomainExtension* extension : services.extensions) {
        if (extension->role_through != nullptr) {
            return extension->role_through(transaction, domain, *sign_up.connection, fallback);
        }
    }
    return std::nullopt;
}

/// For an address that is no member's.
Enrollment standing_by(const Admission& admission) {
    if (admission.status == AdmissionStatus::pending) {
        return {.request = admission};
    }
    const bool joined_once = admission.status == AdmissionStatus::approved;
    return {.reason = joined_once ? "member_removed" : to_string(admission.status)};
}

Enrollment enroll_by_mode(WriteTransaction& transaction, const Context& context,
                          const Domain& domain, const std::string& email, Role role) {
    const EnrollmentMode mode = enrollment_mode_of(transaction, domain.id);
    if (mode == EnrollmentMode::manual_invitation) {
        return {.reason = "not_invited"};
    }
    if (mode == EnrollmentMode::automatic_suggestion) {
        return {.request = open_admission(transaction, context, AdmissionKind::membership_request,
                                          domain, email, role)};
    }
    Admission invitation =
        open_admission(transaction, context, AdmissionKind::invitation, domain, email, role);
    return {.member = admit(transaction, context, invitation)};
}

/// What has been settled about an address comes before the mode, which may have changed since.
Enrollment enroll(WriteTransaction& transaction, const Context& context, const Domain& domain,
                  const SignUp& sign_up) {
    const std::optional<Role> role = joining_role(transaction, context.services, domain, sign_up);
    if (!role) {
        return {.reason = "wrong_connection"};
    }
    if (auto member = find_member_by_email(transaction, domain.organization, sign_up.email)) {
        return {.member = std::move(member)};
    }
    const auto earlier = [&](AdmissionKind kind) {
        return find_admission_by_email(transaction, domain.organization, kind, sign_up.email);
    };
    std::optional<Admission> invitation = earlier(AdmissionKind::invitation);
    if (invitation && invitation->status == AdmissionStatus::pending) {
        return {.member = admit(transaction, context, *invitation)};
    }
    if (const std::optional<Admission> request = earlier(AdmissionKind::membership_request)) {
        return standing_by(*request);
    }
    if (invitation) {
        return standing_by(*invitation);
    }
    return enroll_by_mode(transaction, context, domain, sign_up.email, *role);
}

}  // namespace

Enrollment report_sign_up(const Context& context, const SignUp& sign_up) {
    const Services& services = context.services;
    // Most of a platform's sign-ups are at no one's domain, and need not queue behind writers.
    if (!find_domain_of_address(services.store.read(), services.suffixes, sign_up.email)) {
        return {.reason = "domain_not_verified"};
    }
    WriteTransaction transaction = services.store.write();
    auto domain = find_domain_of_address(transaction, services.suffixes, sign_up.email);
    if (!domain) {
        return {.reason = "domain_not_verified"};
    }
    Enrollment enrollment = enroll(transaction, context, *domain, sign_up);
    transaction.commit();
    enrollment.domain = std::move(domain);
    return enrollment;
}

}  // namespace redirect_guard
