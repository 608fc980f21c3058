#include "sidecar/store/profiles.h"

namespace redirect_guard {
namespace {

Profile read_profile(const Row& row) {
    const auto field = [&](int column) {
        return row.is_null(column) ? std::nullopt : std::optional(row.copy(column));
    };
    return {.legal_name = field(0), .jurisdiction = field(1), .registration_number = field(2)};
}

}  // namespace

Profile find_profile(const Transaction& transaction, const OrganizationId& organization) {
    constexpr std::string_view query =
        "SELECT legal_name, jurisdiction, registration_number FROM profiles "
        "WHERE organization_id = $1";
    return transaction.one(query, {organization}, read_profile).value_or(Profile{});
}

void save_profile(WriteTransaction& transaction, const OrganizationId& organization,
                  const Profile& profile) {
    transaction.execute(
        "INSERT INTO profiles (organization_id, legal_name, jurisdiction, registration_number) "
        "VALUES ($1, $2, $3, $4) ON CONFLICT (organization_id) DO UPDATE SET "
        "legal_name = excluded.legal_name, jurisdiction = excluded.jurisdiction, "
        "registration_number = excluded.registration_number",
        {organization, profile.legal_name, profile.jurisdiction, profile.registration_number});
}

Page<DomainName> select_verified_names(const Transaction& transaction,
                                       const OrganizationId& organization,
                                       const PageRequest& page) {
    std::vector<DomainName> names = transaction.all(
        "SELECT name FROM domains WHERE organization_id = $1 AND name > $2 AND status = 'active' "
        "ORDER BY name LIMIT $3",
        {organization, page.after, page.rows_to_read()},
        [](const Row& row) { return row.copy<DomainName>(0); });
    std::optional<std::string> next;
    if (names.size() > page.limit) {
        names.pop_back();
        next = names.back().text();
    }
    return {std::move(names), std::move(next)};
}

}  // namespace redirect_guard
