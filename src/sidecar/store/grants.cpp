#include "sidecar/store/grants.h"

#include <string_view>

#include "sidecar/base/identifiers.h"

namespace redirect_guard {
namespace {

std::string grants_query(std::string_view clauses) {
    return "SELECT id, organization_id, note, created_at, pattern, match_kind, subdomain_regex, "
           "path_regex FROM grants " +
           std::string(clauses);
}

Grant read_grant(const Row& row) {
    return {.id = row.copy<GrantId>(0),
            .grantee = row.is_null(1) ? Grantee::everyone() : Grantee(row.copy<OrganizationId>(1)),
            .text = PatternText::read(row, 4),
            .note = row.copy(2),
            .created_at = row.time(3)};
}

/// The column `grantee`, which is never NULL and so can be compared and be unique.
std::string grantee_key(const Grantee& grantee) {
    const std::optional<OrganizationId>& organization = grantee.organization();
    return organization ? "organization:" + organization->text() : "everyone";
}

void note_grant_change(WriteTransaction& transaction, const Grantee& grantee) {
    if (const std::optional<OrganizationId>& organization = grantee.organization()) {
        transaction.changes().add_organization(*organization);
    } else {
        transaction.changes().common_grants = true;
    }
}

}  // namespace

std::optional<Grant> find_grant(const Transaction& transaction, const GrantId& id) {
    return transaction.one(grants_query("WHERE id = $1"), {id}, read_grant);
}

std::optional<Grant> find_grant(const Transaction& transaction, const Grantee& grantee,
                                const Pattern& pattern) {
    return transaction.one(grants_query("WHERE grantee = $1 AND fingerprint = $2"),
                           {grantee_key(grantee), PatternText::of(pattern).fingerprint()},
                           read_grant);
}

Page<Grant> select_grants(const Transaction& transaction, const std::optional<Grantee>& grantee,
                          const PageRequest& page) {
    auto rows = grantee ? transaction.all(
                              grants_query("WHERE grantee = $1 AND id > $2 ORDER BY id LIMIT $3"),
                              {grantee_key(*grantee), page.after, page.rows_to_read()}, read_grant)
                        : transaction.all(grants_query("WHERE id > $1 ORDER BY id LIMIT $2"),
                                          {page.after, page.rows_to_read()}, read_grant);
    return page_of(std::move(rows), page, &Grant::id);
}

Page<Grant> select_grants_applying_to(const Transaction& transaction,
                                      const OrganizationId& organization, const PageRequest& page) {
    // Two ranges of the index are merged, where IN would have them sorted.
    auto rows =
        transaction.all(grants_query("WHERE grantee = $1 AND id > $3 UNION ALL ") +
                            grants_query("WHERE grantee = $2 AND id > $3 ORDER BY id LIMIT $4"),
                        {grantee_key(Grantee(organization)), grantee_key(Grantee::everyone()),
                         page.after, page.rows_to_read()},
                        read_grant);
    return page_of(std::move(rows), page, &Grant::id);
}

std::vector<Grant> select_grants_of(const Transaction& transaction, const Grantee& grantee) {
    return transaction.all(grants_query("WHERE grantee = $1 ORDER BY id"), {grantee_key(grantee)},
                           read_grant);
}

void for_each_grant(const Transaction& transaction,
                    const std::function<void(const Grant&)>& visit) {
    transaction.connection().run(grants_query("ORDER BY grantee, id"), {},
                                 [&](const Row& row) { visit(read_grant(row)); });
}

GrantCount count_grants(const Transaction& transaction, const Grantee& grantee) {
    const auto count = transaction.one(
        "SELECT COUNT(*), COUNT(CASE WHEN subdomain_regex <> '' OR path_regex <> '' THEN 1 END) "
        "FROM grants WHERE grantee = $1",
        {grantee_key(grantee)}, [](const Row& row) {
            return GrantCount{.all = row.number(0), .with_regex = row.number(1)};
        });
    return count.value_or(GrantCount{});
}

Grant insert_grant(WriteTransaction& transaction, const Grantee& grantee, const Pattern& pattern,
                   const std::string& note, Time now) {
    Grant grant{GrantId(new_identifier("grt_")), grantee, PatternText::of(pattern), note, now};
    const PatternText& text = grant.text;
    transaction.execute(
        "INSERT INTO grants (id, organization_id, grantee, fingerprint, pattern, match_kind, "
        "subdomain_regex, path_regex, note, created_at) "
        "VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10)",
        {grant.id, grantee.organization(), grantee_key(grantee), text.fingerprint(), text.pattern,
         to_string(text.match), text.subdomain_regex, text.path_regex, note, now});
    note_grant_change(transaction, grantee);
    return grant;
}

void delete_grant(WriteTransaction& transaction, const Grant& grant) {
    transaction.execute("DELETE FROM grants WHERE id = $1", {grant.id});
    note_grant_change(transaction, grant.grantee);
}

void delete_grants_of(WriteTransaction& transaction, const OrganizationId& organization) {
    transaction.connection().run(
        "DELETE FROM grants WHERE organization_id = $1 RETURNING id", {organization},
        [&](const Row&) { transaction.changes().add_organization(organization); });
}

}  // namespace redirect_guard
