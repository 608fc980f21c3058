#pragma once

#include <optional>
#include <string>

#include "sidecar/store/page.h"
#include "sidecar/store/store.h"

namespace redirect_guard {

/// What an organization says of itself as a business. Nothing here is checked.
struct Profile {
    bool operator==(const Profile&) const = default;

    std::optional<std::string> legal_name;
    std::optional<std::string> jurisdiction;
    std::optional<std::string> registration_number;
};

/// Empty until one is saved.
[[nodiscard]] Profile find_profile(const Transaction& transaction,
                                   const OrganizationId& organization);
void save_profile(WriteTransaction& transaction, const OrganizationId& organization,
                  const Profile& profile);

/// The names of the organization's active domains, in order.
[[nodiscard]] Page<DomainName> select_verified_names(const Transaction& transaction,
                                                     const OrganizationId& organization,
                                                     const PageRequest& page);

}  // namespace redirect_guard
