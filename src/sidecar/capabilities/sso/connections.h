#pragma once

#include <optional>
#include <set>
#include <string>
#include <vector>

#include "sidecar/capabilities/sso/queries.h"
#include "sidecar/operations/context.h"

namespace redirect_guard {

struct ConnectionReport {
    SsoConnection connection;
    std::vector<DomainName> domains;
};

/// A setting that is left out stays as it is, or takes its default.
struct ConnectionSettings {
    std::optional<std::string> name;
    std::optional<std::set<DomainName>> domains;
    /// The inner nothing clears the role.
    std::optional<std::optional<Role>> default_role;
    std::optional<bool> enabled;
};

ConnectionReport create_connection(const Context& context, const ConnectionSettings& settings);
[[nodiscard]] Page<ConnectionReport> list_connections(const Context& context,
                                                      const PageRequest& page);
[[nodiscard]] ConnectionReport read_connection(const Context& context, const SsoConnectionId& id);
ConnectionReport change_connection(const Context& context, const SsoConnectionId& id,
                                   const ConnectionSettings& settings);
SsoConnection remove_connection(const Context& context, const SsoConnectionId& id);

/// The connections that may sign in whatever a person typed; what is no email address has none.
/// `chosen` narrows them, and never adds one.
[[nodiscard]] std::vector<SsoConnection> route_sign_in(
    const Services& services, std::string_view identifier,
    const std::optional<SsoConnectionId>& chosen);

/// See `DomainExtension`.
[[nodiscard]] std::optional<Role> role_through(const Transaction& transaction, const Domain& domain,
                                               const SsoConnectionId& connection, Role usual);

}  // namespace redirect_guard
