#pragma once

#include <optional>
#include <string>

#include "sidecar/operations/context.h"
#include "sidecar/store/keys.h"
#include "sidecar/store/organizations.h"

namespace redirect_guard {

/// The caller's organization, which may have been removed since the request began.
Organization require_organization(const Transaction& transaction, const Caller& caller);

/// An ID is made if none is given.
Organization create_organization(const Context& context, const std::optional<OrganizationId>& id,
                                 const std::string& name,
                                 Enforcement enforcement = Enforcement::on);
/// What is not given stays as it is.
Organization update_organization(const Context& context, const std::optional<std::string>& name,
                                 std::optional<Enforcement> enforcement);
[[nodiscard]] Page<Organization> list_organizations(const Context& context, const PageRequest& page,
                                                    std::string_view search = {});
Organization get_organization(const Context& context);

struct IssuedKey {
    ApiKey record;
    /// The key itself, if it was made here. It cannot be had again.
    std::optional<std::string> secret;
};

/// Registers the key that has this digest, or makes a new key if there is none.
IssuedKey create_key(const Context& context, const std::optional<std::string>& digest,
                     const std::string& name = {});

// These reach every organization's keys if the operator acts for none.

/// With a digest, only the key that has it.
[[nodiscard]] Page<ApiKey> list_keys(const Context& context, const PageRequest& page,
                                     const std::optional<std::string>& digest = {});
/// The key's digest may stand for its ID.
ApiKey revoke_key(const Context& context, const KeyId& id);

}  // namespace redirect_guard
