#include "sidecar/store/inventory.h"

#include "sidecar/store/page.h"

namespace redirect_guard {
namespace {

constexpr std::size_t rows_read_at_once = 1000;

template <typename Select, typename Visit>
void for_each_in_pages(Select select, const Visit& visit) {
    PageRequest request{.limit = rows_read_at_once};
    while (true) {
        const auto page = select(request);
        for (const auto& item : page.records) {
            visit(item);
        }
        if (!page.next) {
            return;
        }
        request.after = *page.next;
    }
}

}  // namespace

Inventory take_inventory(const Transaction& transaction, Time now) {
    const auto number = [&](std::string_view sql, Parameters parameters = {}) {
        return transaction.number(sql, parameters).value_or(0);
    };
    return {
        .schema = number("SELECT MAX(number) FROM migrations"),
        .organizations = number("SELECT COUNT(*) FROM organizations"),
        .active_domains = number("SELECT COUNT(*) FROM domains WHERE status = 'active'"),
        .downgraded_domains = number("SELECT COUNT(*) FROM domains WHERE status = 'downgraded'"),
        .patterns = number("SELECT COUNT(*) FROM patterns"),
        .grants = number("SELECT COUNT(*) FROM grants"),
        .keys = number("SELECT COUNT(*) FROM api_keys"),
        .pending_challenges = number(
            "SELECT COUNT(*) FROM challenges WHERE state = 'pending' AND expires_at > $1", {now})};
}

void for_each_organization(const Transaction& transaction,
                           const std::function<void(const Organization&)>& visit) {
    for_each_in_pages(
        [&](const PageRequest& page) { return select_organizations(transaction, page); }, visit);
}

void for_each_domain_of(const Transaction& transaction, const OrganizationId& organization,
                        const std::function<void(const Domain&)>& visit) {
    for_each_in_pages(
        [&](const PageRequest& page) { return select_domains(transaction, organization, page); },
        visit);
}

void for_each_active_name(const Transaction& transaction,
                          const std::function<void(const DomainName&)>& visit) {
    transaction.connection().run("SELECT name FROM domains WHERE status = 'active'", {},
                                 [&](const Row& row) { visit(row.copy<DomainName>(0)); });
}

}  // namespace redirect_guard
