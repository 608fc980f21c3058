#include "sidecar/domains/profiles.h"

#include "sidecar/accounts/organizations.h"
#include "sidecar/domains/limits.h"
#include "sidecar/operations/audit_log.h"
#include "sidecar/operations/input.h"

namespace redirect_guard {

bool has_active_domain(const Transaction& transaction, const OrganizationId& organization) {
    return !select_verified_names(transaction, organization, {}).records.empty();
}

OwnProfile read_own_profile(const Context& context) {
    const Transaction transaction = context.services.store.read();
    const OrganizationId& id = context.caller.organization;
    return {find_profile(transaction, id), has_active_domain(transaction, id)};
}

OwnProfile replace_profile(const Context& context, const Profile& profile) {
    WriteTransaction transaction = context.services.store.write();
    const OrganizationId id = require_organization(transaction, context.caller).id;
    OwnProfile replaced{profile, has_active_domain(transaction, id)};
    if (profile != find_profile(transaction, id)) {
        save_profile(transaction, id, profile);
        record_event(transaction, context, id, "profile.updated", id.text(),
                     {{"legal_name", profile.legal_name},
                      {"jurisdiction", profile.jurisdiction},
                      {"registration_number", profile.registration_number}});
        transaction.commit();
    }
    return replaced;
}

PublicProfile read_public_profile(Store& store, const OrganizationId& id, const PageRequest& page) {
    const Transaction transaction = store.read();
    return {
        .name = require_organization(transaction, {.actor = {}, .organization = id}).name,
        .verified_domains = select_verified_names(transaction, id, page),
        .profile = has_active_domain(transaction, id) ? find_profile(transaction, id) : Profile{}};
}

Result<std::optional<std::string>> parse_profile_field(std::string_view text) {
    text = without_outer_spaces(text);
    if (text.empty()) {
        return std::optional<std::string>();
    }
    if (auto problem = check_line(text, "It", max_profile_field_bytes)) {
        return *problem;
    }
    return std::optional(std::string(text));
}

}  // namespace redirect_guard
