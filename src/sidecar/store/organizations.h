#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "redirect_guard/names.h"
#include "sidecar/store/page.h"
#include "sidecar/store/store.h"

namespace redirect_guard {

/// Whether the edge refuses an organization's URLs, or only reports them.
enum class Enforcement : std::uint8_t { on, report };

[[nodiscard]] std::string_view name_of(Enforcement enforcement);
[[nodiscard]] std::optional<Enforcement> enforcement_named(std::string_view name);

struct Organization {
    OrganizationId id;
    std::string name;
    Time created_at;
    Enforcement enforcement = Enforcement::on;
};

/// The organization that is active on each of these names that has one.
[[nodiscard]] std::map<DomainName, Organization> select_holders(
    const Transaction& transaction, const std::vector<DomainName>& names);

[[nodiscard]] std::optional<Organization> find_organization(const Transaction& transaction,
                                                            const OrganizationId& id);
/// Those with `search` in their name or ID. Only ASCII letters match in either case.
[[nodiscard]] Page<Organization> select_organizations(const Transaction& transaction,
                                                      const PageRequest& page,
                                                      std::string_view search = {});

[[nodiscard]] std::set<OrganizationId> select_organizations_in_report(
    const Transaction& transaction);

/// False, with nothing changed, if the ID is taken.
bool insert_organization(WriteTransaction& transaction, const Organization& organization);
void rename_organization(WriteTransaction& transaction, const OrganizationId& id,
                         const std::string& name);
/// It leaves the roll-out's batch that it was in, so that taking that back passes it by.
void set_enforcement(WriteTransaction& transaction, const OrganizationId& id,
                     Enforcement enforcement);
/// Takes its keys, domains, patterns and challenges with it.
void delete_organization(WriteTransaction& transaction, const OrganizationId& id);

}  // namespace redirect_guard
