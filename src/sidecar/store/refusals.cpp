#include "sidecar/store/refusals.h"

#include <iterator>
#include <string_view>
#include <utility>

#include "sidecar/store/bulk_rows.h"
#include "sidecar/store/traffic.h"

namespace redirect_guard {
namespace {

std::string refusal_columns() {
    return "id, organization_id, host, field, reason, origin, path, enforced, count, first_at, "
           "last_at";
}

std::string refusals_query(std::string_view clauses) {
    return "SELECT " + refusal_columns() + " FROM refusals " + std::string(clauses);
}

StoredRefusal read_stored_refusal(const Row& row) {
    return {.id = row.copy<RefusalId>(0),
            .organization = row.copy<OrganizationId>(1),
            .host = row.copy(2),
            .field = row.copy(3),
            .reason = row.copy(4),
            .origin = row.copy(5),
            .path = row.copy(6),
            .enforced = row.number(7) != 0,
            .count = row.number(8),
            .first_at = row.time(9),
            .last_at = row.time(10)};
}

}  // namespace

Page<StoredRefusal> select_refusals(const Transaction& transaction,
                                    const std::optional<OrganizationId>& organization,
                                    const PageRequest& page) {
    // A first page starts from a letter that sorts after every refusal's ID.
    const std::string_view bound = page.after.empty() ? "z" : std::string_view(page.after);
    auto rows = organization
                    ? transaction.all(
                          refusals_query(
                              "WHERE organization_id = $1 AND id < $2 ORDER BY id DESC LIMIT $3"),
                          {*organization, bound, page.rows_to_read()}, read_stored_refusal)
                    : transaction.all(refusals_query("WHERE id < $1 ORDER BY id DESC LIMIT $2"),
                                      {bound, page.rows_to_read()}, read_stored_refusal);
    return page_of(std::move(rows), page, &StoredRefusal::id);
}

std::optional<StoredRefusal> find_refusal(const Transaction& transaction,
                                          const OrganizationId& organization, const RefusalId& id) {
    return transaction.one(refusals_query("WHERE id = $1 AND organization_id = $2"),
                           {id, organization}, read_stored_refusal);
}

std::int64_t count_refusals(const Transaction& transaction) {
    return transaction.number("SELECT COUNT(*) FROM refusals", {}).value_or(0);
}

std::set<OrganizationId> add_refusals(WriteTransaction& transaction,
                                      const std::vector<StoredRefusal>& refusals) {
    const std::string before = "INSERT INTO refusals (" + refusal_columns() + ") SELECT * FROM (";
    const std::string after =
        ") AS added WHERE EXISTS (SELECT 1 FROM organizations WHERE id = column2) "
        "ON CONFLICT (organization_id, host, field, reason) DO UPDATE SET "
        "origin = excluded.origin, path = excluded.path, enforced = excluded.enforced, " +
        summed_column("refusals", "count") + ", " + later_column("refusals", "last_at") +
        " RETURNING id, organization_id";
    std::vector<Parameter> values;
    std::set<std::string_view> offered_ids;
    for (const StoredRefusal& added : refusals) {
        values.insert(values.end(),
                      {added.id, added.organization, added.host, added.field, added.reason,
                       added.origin, added.path, std::int64_t{added.enforced ? 1 : 0}, added.count,
                       added.first_at, added.last_at});
        offered_ids.insert(added.id.text());
    }
    std::set<OrganizationId> grown;
    run_in_bulk(transaction, {before, after, 11}, values, [&](const Row& row) {
        if (offered_ids.contains(row.text(0))) {
            grown.insert(row.copy<OrganizationId>(1));
        }
    });
    return grown;
}

std::vector<StoredRefusal> evict_refusals(WriteTransaction& transaction,
                                          const std::set<OrganizationId>& organizations,
                                          std::int64_t keep) {
    const std::string after =
        ")) AS ranked WHERE place > " + std::to_string(keep) + ") RETURNING " + refusal_columns();
    std::vector<StoredRefusal> evicted;
    run_in_bulk(transaction,
                {"DELETE FROM refusals WHERE id IN (SELECT id FROM (SELECT id, ROW_NUMBER() OVER "
                 "(PARTITION BY organization_id ORDER BY last_at DESC, count DESC, id) AS place "
                 "FROM refusals WHERE organization_id IN (",
                 after, 1},
                {organizations.begin(), organizations.end()},
                [&](const Row& row) { evicted.push_back(read_stored_refusal(row)); });
    return evicted;
}

void delete_refusal(WriteTransaction& transaction, const RefusalId& id) {
    transaction.execute("DELETE FROM refusals WHERE id = $1", {id});
}

std::int64_t delete_refusals_before(WriteTransaction& transaction, Time time, std::int64_t most) {
    return std::ssize(transaction.all(
        "DELETE FROM refusals WHERE id IN (SELECT id FROM refusals WHERE last_at < $1 LIMIT $2) "
        "RETURNING last_at",
        {time, most}, [](const Row& row) { return row.time(0); }));
}

}  // namespace redirect_guard
