#include "sidecar/capabilities/enrollment/queries.h"

#include <algorithm>
#include <map>
#include <span>
#include "sidecar/base/errors.h"

namespace redirect_guard {
namespace {

template <typename Enumeration>
std::optional<Enumeration> value_named(std::span<const std::string_view> names,
                                       std::string_view name) {
    const auto found = std::ranges::find(names, name);
    if (found == names.end()) {
        return std::nullopt;
    }
    return static_cast<Enumeration>(found - names.begin());
}

std::string admissions_query(std::string_view clauses) {
    return "SELECT id, kind, organization_id, domain_id, email, role, status, created_at, "
           "decided_at FROM admissions WHERE organization_id = $1 AND kind = $2 AND " +
           std::string(clauses);
}

Admission admission_in(const Row& row) {
    const bool invited = row.text(1) == to_string(AdmissionKind::invitation);
    return {.id = row.copy<AdmissionId>(0),
            .kind = invited ? AdmissionKind::invitation : AdmissionKind::membership_request,
            .organization = row.copy<OrganizationId>(2),
            .domain = row.copy<DomainId>(3),
            .email = row.copy(4),
            .role = role_named(row.text(5)).value_or(Role::member),
            .status = admission_status_named(row.text(6)).value_or(AdmissionStatus::revoked),
            .created_at = row.time(7),
            .decided_at = row.optional_time(8)};
}

std::string read_text(const Row& row) {
    return row.copy(0);
}

EnrollmentMode stored_mode(std::string_view name) {
    return value_named<EnrollmentMode>(enrollment_mode_names, name)
        .value_or(EnrollmentMode::manual_invitation);
}

std::string_view name_of(EnrollmentMode mode) {
    return enrollment_mode_names.at(static_cast<std::size_t>(mode));
}

Result<std::string> parse_enrollment_mode(std::string_view text) {
    if (value_named<EnrollmentMode>(enrollment_mode_names, text)) {
        return std::string(text);
    }
    return bad_input("unknown_mode",
                     "It must be manual_invitation, automatic_invitation or automatic_suggestion.");
}

void save_enrollment_mode(WriteTransaction& transaction, const DomainId& domain,
                          std::string_view mode) {
    transaction.execute(
        "INSERT INTO enrollment_modes (domain_id, mode) VALUES ($1, $2) "
        "ON CONFLICT (domain_id) DO UPDATE SET mode = excluded.mode",
        {domain, mode});
}

}  // namespace

std::string_view to_string(AdmissionKind kind) {
    return kind == AdmissionKind::invitation ? "invitation" : "membership_request";
}

std::string_view to_string(AdmissionStatus status) {
    return admission_status_names.at(static_cast<std::size_t>(status));
}

std::optional<AdmissionStatus> admission_status_named(std::string_view name) {
    return value_named<AdmissionStatus>(admission_status_names, name);
}

EnrollmentMode enrollment_mode_of(const Transaction& transaction, const DomainId& domain) {
    const auto name = transaction.one("SELECT mode FROM enrollment_modes WHERE domain_id = $1",
                                      {domain}, read_text);
    return stored_mode(name.value_or(""));
}

Role default_role_of(const Transaction& transaction, const OrganizationId& organization) {
    const auto name =
        transaction.one("SELECT default_role FROM enrollment_settings WHERE organization_id = $1",
                        {organization}, read_text);
    return role_named(name.value_or("")).value_or(Role::member);
}

void save_default_role(WriteTransaction& transaction, const OrganizationId& organization,
                       Role role) {
    transaction.execute(
        "INSERT INTO enrollment_settings (organization_id, default_role) VALUES ($1, $2) "
        "ON CONFLICT (organization_id) DO UPDATE SET default_role = excluded.default_role",
        {organization, to_string(role)});
}

std::optional<Admission> find_admission(const Transaction& transaction,
                                        const OrganizationId& organization, AdmissionKind kind,
                                        const AdmissionId& id) {
    return transaction.one(admissions_query("id = $3"), {organization, to_string(kind), id},
                           admission_in);
}

std::optional<Admission> find_admission_by_email(const Transaction& transaction,
                                                 const OrganizationId& organization,
                                                 AdmissionKind kind, const std::string& email) {
    return transaction.one(admissions_query("email = $3"), {organization, to_string(kind), email},
                           admission_in);
}

Page<Admission> select_admissions(const Transaction& transaction,
                                  const OrganizationId& organization, AdmissionKind kind,
                                  std::optional<AdmissionStatus> status, const PageRequest& page) {
    auto rows =
        status ? transaction.all(admissions_query("id > $3 AND status = $5 ORDER BY id LIMIT $4"),
                                 {organization, to_string(kind), page.after, page.rows_to_read(),
                                  to_string(*status)},
                                 admission_in)
               : transaction.all(admissions_query("id > $3 ORDER BY id LIMIT $4"),
                                 {organization, to_string(kind), page.after, page.rows_to_read()},
                                 admission_in);
    return page_of(std::move(rows), page, &Admission::id);
}

std::int64_t count_pending_admissions(const Transaction& transaction, const DomainId& domain,
                                      AdmissionKind kind) {
    return transaction
        .one(
            "SELECT COUNT(*) FROM admissions WHERE domain_id = $1 AND kind = $2 "
            "AND status = 'pending'",
            {domain, to_string(kind)}, [](const Row& row) { return row.number(0); })
        .value_or(0);
}

void save_admission(WriteTransaction& transaction, const Admission& admission) {
    transaction.execute(
        "INSERT INTO admissions (id, kind, organization_id, domain_id, email, role, status, "
        "created_at, decided_at) VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9) "
        "ON CONFLICT (id) DO UPDATE SET role = excluded.role, status = excluded.status, "
        "decided_at = excluded.decided_at",
        {admission.id, to_string(admission.kind), admission.organization, admission.domain,
         admission.email, to_string(admission.role), to_string(admission.status),
         admission.created_at, admission.decided_at});
}

void delete_admission(WriteTransaction& transaction, const AdmissionId& id) {
    transaction.execute("DELETE FROM admissions WHERE id = $1", {id});
}

DomainSetting enrollment_mode_setting() {
    const auto read = [](const Transaction& transaction, const DomainId& domain) {
        return std::string(name_of(enrollment_mode_of(transaction, domain)));
    };
    return {"enrollment_mode", parse_enrollment_mode, read, save_enrollment_mode};
}

void add_enrollment(DomainDescriptions& domains) {
    std::map<DomainId, EnrollmentMode> modes;
    domains.select(
        "SELECT domain_id, mode FROM enrollment_modes WHERE domain_id IN ($keys)",
        [&](const Row& row) { modes.emplace(row.copy<DomainId>(0), stored_mode(row.text(1))); });
    domains.add("enrollment_mode", [&](const DomainId& id) { return name_of(modes[id]); });
    const std::string pending = "admissions WHERE domain_id IN ($keys) AND status = 'pending' AND ";
    domains.add_count("total_pending_invitations", pending + "kind = 'invitation'");
    domains.add_count("total_pending_suggestions", pending + "kind = 'membership_request'");
}

}  // namespace redirect_guard
