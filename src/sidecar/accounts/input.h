#pragma once

#include <string>
#include <string_view>
#include "redirect_guard/names.h"
#include "redirect_guard/result.h"
#include "sidecar/store/members.h"
#include "sidecar/store/organizations.h"

namespace redirect_guard {

// The rules for what people type, shared by the API and by imports.

/// Letters, digits and `_-.:|@`, which covers the IDs of the usual identity providers.
[[nodiscard]] Result<OrganizationId> parse_organization_id(std::string_view text);

/// Any one line of text that is not blank. Spaces at its ends are dropped.
[[nodiscard]] Result<std::string> parse_organization_name(std::string_view text);

[[nodiscard]] Result<Enforcement> parse_enforcement(std::string_view text);

/// `local@domain`, in lower case. What would need quoting in a message's header is refused.
[[nodiscard]] Result<std::string> parse_email_address(std::string_view text);

/// A role that people may be given by enrollment: any but owner.
[[nodiscard]] Result<Role> parse_joining_role(std::string_view text);

/// The digest, as the store keeps it, of a key that was made elsewhere.
[[nodiscard]] Result<std::string> digest_of_key(std::string_view key);
[[nodiscard]] Result<std::string> parse_key_digest(std::string_view sha256_text);
/// One line of text, which may be empty. Spaces at its ends are dropped.
[[nodiscard]] Result<std::string> parse_key_name(std::string_view text);

}  // namespace redirect_guard
