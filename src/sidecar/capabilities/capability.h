#pragma once

#include <optional>
#include <span>
#include <string_view>
#include <vector>
#include "sidecar/api/body.h"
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
    /// The capability's route that starts one, and its own fields. It takes the settings of domains
    /// too.
    std::string_view start_path;
    schema::Fields start_fields;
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

/// `fields`, and then each capability's settings of a domain.
[[nodiscard]] inline schema::Fields with_domain_settings(schema::Fields fields,
                                                         Capabilities capabilities) {
    for (const Capability& capability : capabilities) {
        append(fields, capability.domain_settings);
    }
    return fields;
}

/// The values that a body with such fields gives.
[[nodiscard]] inline SettingValues domain_settings_in(const Body& body, const Services& services) {
    SettingValues values;
    for (const DomainSetting& setting : settings_of(services.extensions)) {
        if (const auto value = body.optional_parsed(setting.name, setting.parse)) {
            values.emplace(setting.name, *value);
        }
    }
    return values;
}

/// Lets each capability's challenges take the others' settings, of which it knows nothing.
[[nodiscard]] inline std::vector<Capability> share_domain_settings(
    std::vector<Capability> capabilities) {
    for (Capability& capability : capabilities) {
        const std::optional<ChallengeKind>& kind = capability.challenges;
        for (Resource& resource : capability.resources) {
            for (Route& route : resource.routes) {
                if (kind && route.method == "POST" && route.path == kind->start_path) {
                    route.takes(with_domain_settings(kind->start_fields, capabilities));
                }
            }
        }
    }
    return capabilities;
}

}  // namespace redirect_guard
