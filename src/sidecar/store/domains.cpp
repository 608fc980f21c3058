#include "sidecar/store/domains.h"

#include <algorithm>
#include <array>
#include <chrono>
#include <span>
#include <tuple>

#include "sidecar/base/identifiers.h"
#include "sidecar/store/search.h"

namespace redirect_guard {
namespace {

constexpr std::string_view columns =
    "id, organization_id, name, token, status, verified_via, verified_at, last_checked_at, "
    "next_check_at, consecutive_misses, downgraded_at, downgrade_reason, patterns_required, "
    "failing_since, base_domain, resolving, label, doubted_since, loss_confirmed, "
    "failed_check, created_at, updated_at";

/// Each in the order of its enumeration.
constexpr std::array<std::string_view, 3> stored_statuses{"active", "downgraded", "email_only"};
constexpr std::array<std::string_view, 3> proof_names{"dns", "operator", "email"};

template <typename Value>
Value value_named(std::span<const std::string_view> names, std::string_view name, Value otherwise) {
    const auto found = std::ranges::find(names, name);
    return found == names.end() ? otherwise : static_cast<Value>(found - names.begin());
}

std::string domains_query(std::string_view clauses) {
    return "SELECT " + std::string(columns) + " FROM domains " + std::string(clauses);
}

/// A row from before schema 8 has no time of creation, but its ID does.
Time creation_of(const Row& row) {
    return row.is_null(20) ? time_of_identifier(row.text(0)) : row.time(20);
}

/// For such a row, the latest change that it shows.
Time last_update_of(const Row& row) {
    return row.is_null(21)
               ? std::max({creation_of(row), row.time(6), row.optional_time(10).value_or(Time())})
               : row.time(21);
}

Domain read_domain(const Row& row) {
    return {.id = row.copy<DomainId>(0),
            .organization = row.copy<OrganizationId>(1),
            .name = row.copy<DomainName>(2),
            .token = row.is_null(3) ? std::nullopt : std::optional(row.copy<ChallengeToken>(3)),
            .status = value_named(stored_statuses, row.text(4), DomainStatus::downgraded),
            .verified_via = value_named(proof_names, row.text(5), VerifiedVia::operator_word),
            .verified_at = row.time(6),
            .last_checked_at = row.optional_time(7),
            .next_check_at = row.optional_time(8),
            .consecutive_misses = row.number(9),
            .downgraded_at = row.optional_time(10),
            .downgrade_reason = row.is_null(11) ? std::nullopt : std::optional(row.copy(11)),
            .patterns_required = row.number(12) != 0,
            .failing_since = row.optional_time(13),
            .base_domain = row.is_null(14) ? std::nullopt : std::optional(row.copy<DomainName>(14)),
            .resolving = row.is_null(15) ? std::nullopt : std::optional(row.number(15) != 0),
            .label = row.is_null(16) ? std::nullopt : std::optional(row.copy(16)),
            .doubted_since = row.optional_time(17),
            .loss_confirmed = row.number(18) != 0,
            .failed_check = row.is_null(19) ? std::nullopt : std::optional(row.copy(19)),
            .created_at = creation_of(row),
            .updated_at = last_update_of(row)};
}

/// Leaves out when it was checked, and what the checks note for their own use.
bool is_update(const Domain& before, const Domain& after) {
    const auto substance = [](const Domain& domain) {
        return std::tie(domain.token, domain.status, domain.verified_via, domain.verified_at,
                        domain.consecutive_misses, domain.downgrade_reason,
                        domain.patterns_required, domain.base_domain);
    };
    return substance(before) != substance(after);
}

/// Most saves record only a check, of which the edge need not hear.
bool edge_would_notice(const std::optional<Domain>& before, const Domain& after) {
    return after.verified_via != VerifiedVia::email &&
           (!before || before->status != after.status ||
            before->patterns_required != after.patterns_required);
}

bool becomes_holder(const std::optional<Domain>& before, const Domain& after) {
    return after.status == DomainStatus::active && (!before || before->status != after.status);
}

}  // namespace

std::string_view to_string(DomainStatus status) {
    return status == DomainStatus::downgraded ? "downgraded" : "active";
}

std::string_view to_string(VerifiedVia via) {
    return proof_names.at(static_cast<std::size_t>(via));
}

DomainId new_domain_id() {
    return DomainId(new_identifier("dom_"));
}

std::optional<Domain> find_domain(const Transaction& transaction,
                                  const OrganizationId& organization, const DomainId& id) {
    static const std::string sql = domains_query("WHERE id = $2 AND organization_id = $1");
    return transaction.one(sql, {organization, id}, read_domain);
}

std::optional<Domain> find_domain(const Transaction& transaction,
                                  const OrganizationId& organization, const DomainName& name) {
    static const std::string sql = domains_query("WHERE organization_id = $1 AND name = $2");
    return transaction.one(sql, {organization, name}, read_domain);
}

std::optional<Domain> find_active_domain(const Transaction& transaction, const DomainName& name) {
    static const std::string sql = domains_query("WHERE name = $1 AND status = 'active'");
    return transaction.one(sql, {name}, read_domain);
}

std::optional<Domain> find_holder(const Transaction& transaction, const DomainName& name) {
    static const std::string sql =
        domains_query("WHERE name = $1 AND status IN ('active', 'email_only')");
    return transaction.one(sql, {name}, read_domain);
}

bool any_subdomain_claim(const Transaction& transaction) {
    static const std::string sql = domains_query("WHERE base_domain IS NOT NULL LIMIT 1");
    return transaction.one(sql, {}, read_domain).has_value();
}

std::optional<Domain> find_covering_domain(const Transaction& transaction,
                                           const OrganizationId& organization,
                                           std::string_view host) {
    while (true) {
        auto domain = find_domain(transaction, organization, DomainName(std::string(host)));
        if (domain && domain->status == DomainStatus::active) {
            return domain;
        }
        const std::size_t dot = host.find('.');
        if (dot == std::string_view::npos) {
            return std::nullopt;
        }
        host.remove_prefix(dot + 1);
    }
}

Page<Domain> select_domains(const Transaction& transaction, const OrganizationId& organization,
                            const PageRequest& page, const DomainFilter& filter) {
    std::string clauses = "WHERE organization_id = $1 AND name > $2 AND name LIKE $3 ESCAPE '!'";
    if (filter.status) {
        clauses += filter.status == DomainStatus::downgraded ? " AND status = 'downgraded'"
                                                             : " AND status <> 'downgraded'";
    }
    auto rows = transaction.all(
        domains_query(clauses + " ORDER BY name LIMIT $4"),
        {organization, page.after, containing(filter.search), page.rows_to_read()}, read_domain);
    return page_of(std::move(rows), page, &Domain::name);
}

std::vector<Domain> select_due_domains(const Transaction& transaction, Time now,
                                       std::int64_t most) {
    static const std::string sql = domains_query(
        "WHERE next_check_at <= $1 AND leased_until <= $1 ORDER BY next_check_at LIMIT $2");
    return transaction.all(sql, {now, most}, read_domain);
}

std::vector<Domain> select_domains_due_after(const Transaction& transaction, Time horizon,
                                             std::int64_t most) {
    static const std::string sql =
        domains_query("WHERE next_check_at > $1 ORDER BY next_check_at LIMIT $2");
    return transaction.all(sql, {horizon, most}, read_domain);
}

void lease_domain(WriteTransaction& transaction, const DomainId& id, Time until) {
    transaction.execute("UPDATE domains SET leased_until = $2 WHERE id = $1", {id, until});
}

void release_domain(WriteTransaction& transaction, const DomainId& id) {
    lease_domain(transaction, id, Time{});
}

void save_domain(WriteTransaction& transaction, const Domain& domain) {
    static const std::string sql =
        "INSERT INTO domains (" + std::string(columns) +
        ") VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12, $13, $14, $15, $16, "
        "$17, $18, $19, $20, $21, $22) "
        "ON CONFLICT (id) DO UPDATE SET token = $4, status = $5, verified_via = $6, "
        "verified_at = $7, last_checked_at = $8, next_check_at = $9, consecutive_misses = $10, "
        "downgraded_at = $11, downgrade_reason = $12, patterns_required = $13, "
        "failing_since = $14, base_domain = $15, resolving = $16, label = $17, "
        "doubted_since = $18, loss_confirmed = $19, failed_check = $20, updated_at = $22";
    const auto before = find_domain(transaction, domain.organization, domain.id);
    if (edge_would_notice(before, domain)) {
        transaction.changes().add_domain(domain.name);
    }
    if (becomes_holder(before, domain)) {
        transaction.execute(
            "UPDATE domains SET next_check_at = NULL WHERE name = $1 AND status = 'downgraded'",
            {domain.name});
    }
    const Time now = std::chrono::floor<Time::duration>(std::chrono::system_clock::now());
    const Time updated_at = before && !is_update(*before, domain) ? before->updated_at : now;
    transaction.execute(sql, {domain.id,
                              domain.organization,
                              domain.name,
                              domain.token,
                              stored_statuses.at(static_cast<std::size_t>(domain.status)),
                              to_string(domain.verified_via),
                              domain.verified_at,
                              domain.last_checked_at,
                              domain.next_check_at,
                              domain.consecutive_misses,
                              domain.downgraded_at,
                              domain.downgrade_reason,
                              static_cast<std::int64_t>(domain.patterns_required),
                              domain.failing_since,
                              domain.base_domain,
                              std::optional<std::int64_t>(domain.resolving),
                              domain.label,
                              domain.doubted_since,
                              static_cast<std::int64_t>(domain.loss_confirmed),
                              domain.failed_check,
                              now,
                              updated_at});
}

void touch_domain(WriteTransaction& transaction, const DomainId& id, Time now) {
    transaction.execute(
        "UPDATE domains SET updated_at = $2 WHERE id = $1 AND COALESCE(updated_at, 0) < $2",
        {id, now});
}

void delete_domain(WriteTransaction& transaction, const Domain& domain) {
    transaction.execute("DELETE FROM domains WHERE id = $1", {domain.id});
    if (domain.verified_via != VerifiedVia::email) {
        transaction.changes().add_domain(domain.name);
    }
}

void delete_domains_of(WriteTransaction& transaction, const OrganizationId& organization) {
    // The edge never heard of these.
    transaction.execute("DELETE FROM domains WHERE organization_id = $1 AND verified_via = 'email'",
                        {organization});
    transaction.connection().run(
        "DELETE FROM domains WHERE organization_id = $1 RETURNING name", {organization},
        [&](const Row& row) { transaction.changes().add_domain(row.copy<DomainName>(0)); });
}

}  // namespace redirect_guard
