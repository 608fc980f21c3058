#pragma once

#include <optional>
#include <span>
#include <string_view>
#include <vector>
#include "sidecar/api/route.h"
#include "sidecar/domains/extension.h"

namespace redirect_guard {

/// Fields that a capability adds to an organization's profile.
struct ProfileExtension {
    schema::Fields own_fields;
    Json::Members (*describe_own)(const Context& context);
    schema::Fields public_fields;
    /// `domains` are the active ones on this page of the profile.
    Json::Members (*describe_public)(Store& store, const OrganizationId& organization,
                                     const std::vector<DomainName>& domains);
};

/// A kind of challenge that the routes of DNS challenges read and cancel too.
struct ChallengeKind {
    std::string_view id_prefix;
    Schema schema;
    Json (*read)(const Call& call);
    void (*cancel)(const Call& call);
};

/// All that the rest of the sidecar knows of a capability. cli/capabilities.h lists them.
struct Capability {
    std::vector<Resource> resources;
    DomainExtension domains{};
    /// The schemas of the fields that `domains` describes, and of its settings.
    schema::Fields domain_fields{};
    schema::Fields domain_settings{};
    std::optional<ProfileExtension> profile{};
    std::optional<ChallengeKind> challenges{};
};

/// They must outlast whatever is made from them.
using Capabilities = std::span<const Capability>;

[[nodiscard]] inline DomainExtensions domain_extensions(Capabilities capabilities) {
    DomainExtensions extensions;
    for (const Capability& capability : capabilities) {
        extensions.push_back(&capability.domains);
    }
    return extensions;
}

}  // namespace redirect_guard
