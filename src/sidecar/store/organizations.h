#pragma once

#include <map>
#include <optional>
#include <string>

#include <vector>
#include "redirect_guard/names.h"
#include "sidecar/store/page.h"
#include "sidecar/store/store.h"

namespace redirect_guard {

struct Organization {
    OrganizationId id;
    std::string name;
    Time created_at;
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

/// False, with nothing changed, if the ID is taken.
bool insert_organization(WriteTransaction& transaction, const Organization& organization);
void rename_organization(WriteTransaction& transaction, const OrganizationId& id,
                         const std::string& name);
/// Takes its keys, domains, patterns and challenges with it.
void delete_organization(WriteTransaction& transaction, const OrganizationId& id);

}  // namespace redirect_guard
