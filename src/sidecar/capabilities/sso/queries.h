#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "sidecar/domains/extension.h"
#include "sidecar/store/domains.h"
#include "sidecar/store/members.h"

namespace redirect_guard {

/// Stands for an identity provider that the platform has set up elsewhere.
struct SsoConnection {
    bool operator==(const SsoConnection&) const = default;

    SsoConnectionId id{};
    OrganizationId organization{};
    std::string name{};
    /// Nothing leaves it to the organization.
    std::optional<Role> default_role{};
    bool enabled = true;
    Time created_at{};
};

[[nodiscard]] std::optional<SsoConnection> find_connection(const Transaction& transaction,
                                                           const OrganizationId& organization,
                                                           const SsoConnectionId& id);
/// Oldest first.
[[nodiscard]] Page<SsoConnection> select_connections(const Transaction& transaction,
                                                     const OrganizationId& organization,
                                                     const PageRequest& page);
/// Enabled or not, oldest first.
[[nodiscard]] std::vector<SsoConnection> select_connections_on(const Transaction& transaction,
                                                               const DomainId& domain);
[[nodiscard]] std::int64_t count_connections(const Transaction& transaction,
                                             const OrganizationId& organization);
/// Active or not, by name. A connection that has none is left out.
[[nodiscard]] std::map<SsoConnectionId, std::vector<DomainName>> select_linked_domains(
    const Transaction& transaction, const std::vector<SsoConnection>& connections);

void save_connection(WriteTransaction& transaction, const SsoConnection& connection);
void delete_connection(WriteTransaction& transaction, const SsoConnectionId& id);

/// The link is to one organization's claim, not to the name, so no later holder has it.
void link_domain(WriteTransaction& transaction, const SsoConnectionId& id, const DomainId& domain);
void unlink_domain(WriteTransaction& transaction, const SsoConnectionId& id,
                   const DomainId& domain);

/// Adds this capability's fields to each.
void add_connections(DomainDescriptions& domains);

}  // namespace redirect_guard
