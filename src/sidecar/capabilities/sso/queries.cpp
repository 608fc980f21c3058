#include "sidecar/capabilities/sso/queries.h"

#include <algorithm>
#include <map>

#include "sidecar/store/key_lists.h"

namespace redirect_guard {
namespace {

std::string connections_query(std::string_view clauses) {
    return "SELECT id, organization_id, name, default_role, enabled, created_at "
           "FROM sso_connections " +
           std::string(clauses);
}

SsoConnection connection_in(const Row& row) {
    return {.id = row.copy<SsoConnectionId>(0),
            .organization = row.copy<OrganizationId>(1),
            .name = row.copy(2),
            .default_role = row.is_null(3) ? std::nullopt : role_named(row.text(3)),
            .enabled = row.number(4) != 0,
            .created_at = row.time(5)};
}

}  // namespace

std::optional<SsoConnection> find_connection(const Transaction& transaction,
                                             const OrganizationId& organization,
                                             const SsoConnectionId& id) {
    return transaction.one(connections_query("WHERE organization_id = $1 AND id = $2"),
                           {organization, id}, connection_in);
}

Page<SsoConnection> select_connections(const Transaction& transaction,
                                       const OrganizationId& organization,
                                       const PageRequest& page) {
    auto rows = transaction.all(
        connections_query("WHERE organization_id = $1 AND id > $2 ORDER BY id LIMIT $3"),
        {organization, page.after, page.rows_to_read()}, connection_in);
    return page_of(std::move(rows), page, &SsoConnection::id);
}

std::vector<SsoConnection> select_connections_on(const Transaction& transaction,
                                                 const DomainId& domain) {
    static const std::string sql = connections_query(
        "JOIN sso_domains ON connection_id = id WHERE domain_id = $1 ORDER BY connection_id");
    return transaction.all(sql, {domain}, connection_in);
}

std::int64_t count_connections(const Transaction& transaction, const OrganizationId& organization) {
    return transaction
        .one("SELECT COUNT(*) FROM sso_connections WHERE organization_id = $1", {organization},
             [](const Row& row) { return row.number(0); })
        .value_or(0);
}

std::map<SsoConnectionId, std::vector<DomainName>> select_linked_domains(
    const Transaction& transaction, const std::vector<SsoConnection>& connections) {
    std::vector<Parameter> ids;
    ids.reserve(connections.size());
    for (const SsoConnection& connection : connections) {
        ids.emplace_back(connection.id);
    }
    std::map<SsoConnectionId, std::vector<DomainName>> linked;
    select_by_keys(transaction,
                   "SELECT connection_id, name FROM sso_domains JOIN domains ON id = domain_id "
                   "WHERE connection_id IN ($keys)",
                   std::move(ids), [&](const Row& row) {
                       linked[row.copy<SsoConnectionId>(0)].push_back(row.copy<DomainName>(1));
                   });
    for (auto& [id, names] : linked) {
        std::ranges::sort(names);
    }
    return linked;
}

void save_connection(WriteTransaction& transaction, const SsoConnection& connection) {
    const std::optional<std::string_view> role =
        connection.default_role ? std::optional(to_string(*connection.default_role)) : std::nullopt;
    transaction.execute(
        "INSERT INTO sso_connections (id, organization_id, name, default_role, enabled, "
        "created_at) VALUES ($1, $2, $3, $4, $5, $6) ON CONFLICT (id) DO UPDATE SET "
        "name = excluded.name, default_role = excluded.default_role, enabled = excluded.enabled",
        {connection.id, connection.organization, connection.name, role,
         static_cast<std::int64_t>(connection.enabled), connection.created_at});
}

void delete_connection(WriteTransaction& transaction, const SsoConnectionId& id) {
    transaction.execute("DELETE FROM sso_connections WHERE id = $1", {id});
}

void link_domain(WriteTransaction& transaction, const SsoConnectionId& id, const DomainId& domain) {
    transaction.execute("INSERT INTO sso_domains (connection_id, domain_id) VALUES ($1, $2)",
                        {id, domain});
}

void unlink_domain(WriteTransaction& transaction, const SsoConnectionId& id,
                   const DomainId& domain) {
    transaction.execute("DELETE FROM sso_domains WHERE connection_id = $1 AND domain_id = $2",
                        {id, domain});
}

void add_connections(DomainDescriptions& domains) {
    std::map<DomainId, std::vector<std::string>> ids;
    domains.select(
        "SELECT domain_id, connection_id FROM sso_domains WHERE domain_id IN ($keys) "
        "ORDER BY domain_id, connection_id",
        [&](const Row& row) { ids[row.copy<DomainId>(0)].push_back(row.copy(1)); });
    domains.add("connection_ids", [&](const DomainId& id) { return ids[id]; });
}

}  // namespace redirect_guard
