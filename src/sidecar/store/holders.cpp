#include "sidecar/store/holders.h"

#include <utility>
#include <vector>

#include "sidecar/store/search.h"

namespace redirect_guard {

Page<Holding> select_holdings(const Transaction& transaction, const PageRequest& page,
                              std::string_view part, std::string_view host) {
    // Neither a name nor an organization's ID holds a slash, and no name holds a wildcard of LIKE.
    const std::size_t slash = page.after.find('/');
    const std::string after_name = page.after.substr(0, slash);
    const std::string after_organization = page.after.substr(slash + 1);
    const std::string dotted_host = '.' + std::string(host);
    std::vector<Holding> rows = transaction.all(
        "SELECT d.name, d.organization_id, o.name FROM domains d "
        "JOIN organizations o ON o.id = d.organization_id "
        "WHERE (d.name LIKE $1 ESCAPE '!' OR CAST($2 AS TEXT) LIKE '%.' || d.name) "
        "AND (d.name > $3 OR (d.name = $3 AND d.organization_id > $4)) "
        "ORDER BY d.name, d.organization_id LIMIT $5",
        {containing(part), dotted_host, after_name, after_organization, page.rows_to_read()},
        [](const Row& row) {
            return Holding{
                {.organization = row.copy<OrganizationId>(1), .name = row.copy<DomainName>(0)},
                row.copy(2),
                HoldingPlace(row.copy(0) + '/' + row.copy(1))};
        });
    for (Holding& row : rows) {
        row.domain =
            find_domain(transaction, row.domain.organization, row.domain.name).value_or(row.domain);
    }
    return page_of(std::move(rows), page, &Holding::place);
}

}  // namespace redirect_guard
