#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>
#include "redirect_guard/result.h"
#include "sidecar/domains/description.h"
#include "sidecar/store/members.h"

namespace redirect_guard {

using SsoConnectionId = Name<struct SsoConnectionIdTag>;

/// A setting of each domain that a capability keeps. Owners change it with the domain's own, and
/// the audit log shows it with them.
struct DomainSetting {
    std::string_view name;
    Result<std::string> (*parse)(std::string_view text);
    std::string (*read)(const Transaction& transaction, const DomainId& domain);
    void (*save)(WriteTransaction& transaction, const DomainId& domain, std::string_view value);
};

/// What a capability knows of domains. Any part may be left out.
struct DomainExtension {
    /// Adds its fields to what the API and the webhooks show.
    void (*describe)(DomainDescriptions& domains) = nullptr;
    std::vector<DomainSetting> settings{};
    /// The role of one who signs up through the connection, if that serves the domain. `usual` is
    /// the organization's own choice.
    std::optional<Role> (*role_through)(const Transaction& transaction, const Domain& domain,
                                        const SsoConnectionId& connection, Role usual) = nullptr;
};

}  // namespace redirect_guard
