#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "sidecar/operations/audit_log.h"
#include "sidecar/operations/context.h"
#include "sidecar/store/grants.h"

namespace redirect_guard {

struct GrantRequest {
    Grantee grantee;
    PatternText text;
    std::string note;
};

struct VettedGrant {
    Pattern pattern;
    /// The same grant, made earlier.
    std::optional<Grant> known;
};

/// Fails as `create_grant` would, and changes nothing.
[[nodiscard]] VettedGrant preview_grant(const Context& context, const GrantRequest& request);
/// Granting a pattern again returns the first grant, with its note.
Grant create_grant(const Context& context, const GrantRequest& request);
Grant remove_grant(const Context& context, const GrantId& id);

void record_grant_event(WriteTransaction& transaction, const Author& author,
                        std::string_view action, const Grant& grant);

/// With no grantee, all grants.
[[nodiscard]] Page<Grant> list_grants(const Context& context, const PageRequest& page,
                                      const std::optional<Grantee>& grantee);
/// Those to the caller's organization, and those to everyone.
[[nodiscard]] Page<Grant> list_own_grants(const Context& context, const PageRequest& page);

}  // namespace redirect_guard
