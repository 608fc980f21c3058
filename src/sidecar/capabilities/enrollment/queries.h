#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "sidecar/domains/extension.h"
#include "sidecar/store/domains.h"
#include "sidecar/store/members.h"

namespace redirect_guard {

/// What becomes of a sign-up that no one invited: nothing, a membership or a request.
enum class EnrollmentMode : std::uint8_t {
    /// The default.
    manual_invitation,
    automatic_invitation,
    automatic_suggestion,
};

/// As the database and the API spell them.
inline constexpr std::array<std::string_view, 3> enrollment_mode_names{
    "manual_invitation", "automatic_invitation", "automatic_suggestion"};

using AdmissionId = Name<struct AdmissionIdTag>;

enum class AdmissionKind : std::uint8_t { invitation, membership_request };
enum class AdmissionStatus : std::uint8_t { pending, approved, rejected, revoked };

/// As the database and the API spell them.
inline constexpr std::array<std::string_view, 4> admission_status_names{"pending", "approved",
                                                                        "rejected", "revoked"};
[[nodiscard]] std::string_view to_string(AdmissionKind kind);
[[nodiscard]] std::string_view to_string(AdmissionStatus status);
[[nodiscard]] std::optional<AdmissionStatus> admission_status_named(std::string_view name);

/// An invitation or a membership request: an address has at most one of each in an organization.
/// It outlasts its decision, which is how a sign-up is known when it is reported again.
struct Admission {
    AdmissionId id{};
    AdmissionKind kind = AdmissionKind::invitation;
    OrganizationId organization{};
    DomainId domain{};
    std::string email{};
    Role role = Role::member;
    AdmissionStatus status = AdmissionStatus::pending;
    Time created_at{};
    std::optional<Time> decided_at{};
};

[[nodiscard]] EnrollmentMode enrollment_mode_of(const Transaction& transaction,
                                                const DomainId& domain);

[[nodiscard]] Role default_role_of(const Transaction& transaction,
                                   const OrganizationId& organization);
void save_default_role(WriteTransaction& transaction, const OrganizationId& organization,
                       Role role);

[[nodiscard]] std::optional<Admission> find_admission(const Transaction& transaction,
                                                      const OrganizationId& organization,
                                                      AdmissionKind kind, const AdmissionId& id);
[[nodiscard]] std::optional<Admission> find_admission_by_email(const Transaction& transaction,
                                                               const OrganizationId& organization,
                                                               AdmissionKind kind,
                                                               const std::string& email);
/// Oldest first.
[[nodiscard]] Page<Admission> select_admissions(const Transaction& transaction,
                                                const OrganizationId& organization,
                                                AdmissionKind kind,
                                                std::optional<AdmissionStatus> status,
                                                const PageRequest& page);
[[nodiscard]] std::int64_t count_pending_admissions(const Transaction& transaction,
                                                    const DomainId& domain, AdmissionKind kind);

/// Inserts it, or updates the role and the decision of the one with its ID.
void save_admission(WriteTransaction& transaction, const Admission& admission);
void delete_admission(WriteTransaction& transaction, const AdmissionId& id);

[[nodiscard]] DomainSetting enrollment_mode_setting();

/// Adds this capability's fields to each.
void add_enrollment(DomainDescriptions& domains);

}  // namespace redirect_guard
