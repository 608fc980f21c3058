#pragma once

#include <string>

#include "redirect_guard/result.h"
#include "sidecar/operations/context.h"
#include "sidecar/store/profiles.h"

namespace redirect_guard {

/// As the organization's own members see it.
struct OwnProfile {
    Profile profile;
    bool is_public = false;
};

/// What anyone may know of an organization.
struct PublicProfile {
    std::string name;
    Page<DomainName> verified_domains;
    /// Empty while no domain is active: a claim to be a business needs some proof behind it.
    Profile profile;
};

[[nodiscard]] bool has_active_domain(const Transaction& transaction,
                                     const OrganizationId& organization);

[[nodiscard]] OwnProfile read_own_profile(const Context& context);
OwnProfile replace_profile(const Context& context, const Profile& profile);
[[nodiscard]] PublicProfile read_public_profile(Store& store, const OrganizationId& id,
                                                const PageRequest& page);

/// One line of text, or nothing if it is blank.
[[nodiscard]] Result<std::optional<std::string>> parse_profile_field(std::string_view text);

}  // namespace redirect_guard
