#include "sidecar/store/organizations.h"

#include "sidecar/store/domains.h"
#include "sidecar/store/grants.h"
#include "sidecar/store/key_lists.h"
#include "sidecar/store/keys.h"
#include "sidecar/store/search.h"

namespace redirect_guard {
namespace {

Organization read_organization(const Row& row) {
    return {.id = row.copy<OrganizationId>(0), .name = row.copy(1), .created_at = row.time(2)};
}

}  // namespace

std::optional<Organization> find_organization(const Transaction& transaction,
                                              const OrganizationId& id) {
    return transaction.one("SELECT id, name, created_at FROM organizations WHERE id = $1", {id},
                           read_organization);
}

std::map<DomainName, Organization> select_holders(const Transaction& transaction,
                                                  const std::vector<DomainName>& names) {
    std::map<DomainName, Organization> holders;
    select_by_keys(transaction,
                   "SELECT o.id, o.name, o.created_at, d.name FROM domains d "
                   "JOIN organizations o ON o.id = d.organization_id "
                   "WHERE d.name IN ($keys) AND d.status = 'active'",
                   {names.begin(), names.end()}, [&](const Row& row) {
                       holders.emplace(row.copy<DomainName>(3), read_organization(row));
                   });
    return holders;
}

Page<Organization> select_organizations(const Transaction& transaction, const PageRequest& page,
                                        std::string_view search) {
    auto rows = transaction.all(
        "SELECT id, name, created_at FROM organizations WHERE id > $1 AND "
        "(lower(name) LIKE $2 ESCAPE '!' OR lower(id) LIKE $2 ESCAPE '!') ORDER BY id LIMIT $3",
        {page.after, containing(search), page.rows_to_read()}, read_organization);
    return page_of(std::move(rows), page, &Organization::id);
}

bool insert_organization(WriteTransaction& transaction, const Organization& organization) {
    bool inserted = false;
    transaction.connection().run(
        "INSERT INTO organizations (id, name, created_at) VALUES ($1, $2, $3) "
        "ON CONFLICT (id) DO NOTHING RETURNING id",
        {organization.id, organization.name, organization.created_at},
        [&](const Row&) { inserted = true; });
    return inserted;
}

void rename_organization(WriteTransaction& transaction, const OrganizationId& id,
                         const std::string& name) {
    transaction.execute("UPDATE organizations SET name = $2 WHERE id = $1", {id, name});
}

void delete_organization(WriteTransaction& transaction, const OrganizationId& id) {
    // Keys, domains and grants do not cascade, so that they cannot go without the edge being told.
    delete_keys_of(transaction, id);
    delete_domains_of(transaction, id);
    delete_grants_of(transaction, id);
    transaction.execute("DELETE FROM organizations WHERE id = $1", {id});
}

}  // namespace redirect_guard
