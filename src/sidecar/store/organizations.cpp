#include "sidecar/store/organizations.h"

#include "sidecar/store/domains.h"
#include "sidecar/store/grants.h"
#include "sidecar/store/key_lists.h"
#include "sidecar/store/keys.h"
#include "sidecar/store/search.h"

namespace redirect_guard {
namespace {

Organization read_organization(const Row& row) {
    return {.id = row.copy<OrganizationId>(0),
            .name = row.copy(1),
            .created_at = row.time(2),
            .enforcement = enforcement_named(row.text(3)).value_or(Enforcement::on)};
}

}  // namespace

std::string_view name_of(Enforcement enforcement) {
    return enforcement == Enforcement::on ? "on" : "report";
}

std::optional<Enforcement> enforcement_named(std::string_view name) {
    for (const Enforcement enforcement : {Enforcement::on, Enforcement::report}) {
        if (name == name_of(enforcement)) {
            return enforcement;
        }
    }
    return std::nullopt;
}

std::optional<Organization> find_organization(const Transaction& transaction,
                                              const OrganizationId& id) {
    return transaction.one(
        "SELECT id, name, created_at, enforcement FROM organizations WHERE id = $1", {id},
        read_organization);
}

std::map<DomainName, Organization> select_holders(const Transaction& transaction,
                                                  const std::vector<DomainName>& names) {
    std::map<DomainName, Organization> holders;
    select_by_keys(transaction,
                   "SELECT o.id, o.name, o.created_at, o.enforcement, d.name FROM domains d "
                   "JOIN organizations o ON o.id = d.organization_id "
                   "WHERE d.name IN ($keys) AND d.status = 'active'",
                   {names.begin(), names.end()}, [&](const Row& row) {
                       holders.emplace(row.copy<DomainName>(4), read_organization(row));
                   });
    return holders;
}

Page<Organization> select_organizations(const Transaction& transaction, const PageRequest& page,
                                        std::string_view search) {
    auto rows = transaction.all(
        "SELECT id, name, created_at, enforcement FROM organizations WHERE id > $1 AND "
        "(lower(name) LIKE $2 ESCAPE '!' OR lower(id) LIKE $2 ESCAPE '!') ORDER BY id LIMIT $3",
        {page.after, containing(search), page.rows_to_read()}, read_organization);
    return page_of(std::move(rows), page, &Organization::id);
}

std::set<OrganizationId> select_organizations_in_report(const Transaction& transaction) {
    std::set<OrganizationId> ids;
    transaction.connection().run("SELECT id FROM organizations WHERE enforcement = 'report'", {},
                                 [&](const Row& row) { ids.insert(row.copy<OrganizationId>(0)); });
    return ids;
}

bool insert_organization(WriteTransaction& transaction, const Organization& organization) {
    bool inserted = false;
    transaction.connection().run(
        "INSERT INTO organizations (id, name, created_at, enforcement) VALUES ($1, $2, $3, $4) "
        "ON CONFLICT (id) DO NOTHING RETURNING id",
        {organization.id, organization.name, organization.created_at,
         name_of(organization.enforcement)},
        [&](const Row&) { inserted = true; });
    if (inserted && organization.enforcement == Enforcement::report) {
        transaction.changes().add_organization(organization.id);
    }
    return inserted;
}

void rename_organization(WriteTransaction& transaction, const OrganizationId& id,
                         const std::string& name) {
    transaction.execute("UPDATE organizations SET name = $2 WHERE id = $1", {id, name});
}

void set_enforcement(WriteTransaction& transaction, const OrganizationId& id,
                     Enforcement enforcement) {
    transaction.execute(
        "UPDATE organizations SET enforcement = $2, rollout_batch = NULL WHERE id = $1",
        {id, name_of(enforcement)});
    transaction.changes().add_organization(id);
}

void delete_organization(WriteTransaction& transaction, const OrganizationId& id) {
    // Keys, domains and grants do not cascade, so that they cannot go without the edge being told.
    delete_keys_of(transaction, id);
    delete_domains_of(transaction, id);
    delete_grants_of(transaction, id);
    transaction.connection().run("DELETE FROM organizations WHERE id = $1 RETURNING enforcement",
                                 {id}, [&](const Row& row) {
                                     if (enforcement_named(row.text(0)) == Enforcement::report) {
                                         transaction.changes().add_organization(id);
                                     }
                                 });
}

}  // namespace redirect_guard
