#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>
#include "redirect_guard/result.h"
#include "sidecar/domains/description.h"
#include "sidecar/store/members.h"
#include "sidecar/store/setting_values.h"

namespace redirect_guard {

using SsoConnectionId = Name<struct SsoConnectionIdTag>;

/// A setting of each domain that a capability keeps. Owners give it to a challenge, or change it
/// with the domain's own, and the audit log shows it with them.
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

[[nodiscard]] inline std::vector<DomainSetting> settings_of(const DomainExtensions& extensions) {
    std::vector<DomainSetting> settings;
    for (const DomainExtension* extension : extensions) {
        settings.insert(settings.end(), extension->settings.begin(), extension->settings.end());
    }
    return settings;
}

/// As a challenge shows them: null where none was given.
[[nodiscard]] inline Json::Members describe_settings(const DomainExtensions& extensions,
                                                     const SettingValues& values) {
    Json::Members fields;
    for (const DomainSetting& setting : settings_of(extensions)) {
        const auto given = values.find(setting.name);
        fields.emplace_back(setting.name,
                            given == values.end() ? Json(nullptr) : Json(given->second));
    }
    return fields;
}

}  // namespace redirect_guard
