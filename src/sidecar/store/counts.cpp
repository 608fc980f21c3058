#include "sidecar/store/counts.h"

namespace redirect_guard {
namespace {

std::int64_t count(const Transaction& transaction, std::string_view rows, Parameters parameters) {
    return transaction.number("SELECT COUNT(*) FROM " + std::string(rows), parameters).value_or(0);
}

/// A tally is NULL until it is first asked for, so that an import has none to keep up.
std::int64_t tally(const Transaction& transaction, const std::string& table,
                   const std::string& reference, const std::string& id, std::int64_t limit) {
    const std::string read =
        "SELECT pattern_tally FROM " + table + " WHERE id = $1 AND pattern_tally < $2";
    if (const std::optional<std::int64_t> kept = transaction.number(read, {id, limit})) {
        return *kept;
    }
    const std::string recount = "UPDATE " + table +
                                " SET pattern_tally = (SELECT COUNT(*) FROM patterns WHERE " +
                                reference + " = $1) WHERE id = $1 RETURNING pattern_tally";
    return transaction.number(recount, {id}).value_or(0);
}

}  // namespace

std::int64_t count_members(const Transaction& transaction, const OrganizationId& organization) {
    return count(transaction, "members WHERE organization_id = $1", {organization});
}

std::int64_t count_keys(const Transaction& transaction, const OrganizationId& organization) {
    return count(transaction, "api_keys WHERE organization_id = $1", {organization});
}

std::int64_t count_domains(const Transaction& transaction, const OrganizationId& organization) {
    return count(transaction, "domains WHERE organization_id = $1", {organization});
}

std::int64_t count_pending_challenges(const Transaction& transaction,
                                      const OrganizationId& organization, Time now) {
    return count(transaction,
                 "challenges WHERE organization_id = $1 AND state = 'pending' AND expires_at > $2",
                 {organization, now});
}

std::int64_t tally_patterns(WriteTransaction& transaction, const DomainId& domain,
                            std::int64_t limit) {
    return tally(transaction, "domains", "domain_id", domain.text(), limit);
}

std::int64_t tally_patterns(WriteTransaction& transaction, const OrganizationId& organization,
                            std::int64_t limit) {
    return tally(transaction, "organizations", "organization_id", organization.text(), limit);
}

void add_pattern_to_tallies(WriteTransaction& transaction, const Domain& domain) {
    transaction.execute(
        "UPDATE domains SET pattern_tally = pattern_tally + 1 "
        "WHERE id = $1 AND pattern_tally IS NOT NULL",
        {domain.id});
    transaction.execute(
        "UPDATE organizations SET pattern_tally = pattern_tally + 1 "
        "WHERE id = $1 AND pattern_tally IS NOT NULL",
        {domain.organization});
}

}  // namespace redirect_guard
