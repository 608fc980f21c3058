#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "redirect_guard/names.h"
#include "sidecar/store/page.h"
#include "sidecar/store/store.h"

namespace redirect_guard {

using MemberId = Name<struct MemberIdTag>;

/// In rising order of what each may do.
enum class Role : std::uint8_t { member, admin, owner };

/// As the database and the API spell it.
[[nodiscard]] std::string_view to_string(Role role);
[[nodiscard]] std::optional<Role> role_named(std::string_view name);

struct Member {
    MemberId id;
    OrganizationId organization;
    /// In lower case, and unique within the organization.
    std::string email;
    Role role = Role::member;
    Time created_at;
    /// The token's SHA-256 in hexadecimal. Both are unset while the member has no token.
    std::optional<std::string> token_digest{};
    std::optional<Time> token_issued_at{};
};

[[nodiscard]] std::optional<Member> find_member(const Transaction& transaction,
                                                const OrganizationId& organization,
                                                const MemberId& id);
/// Whichever organization has it.
[[nodiscard]] std::optional<Member> find_member(const Transaction& transaction, const MemberId& id);
[[nodiscard]] std::optional<Member> find_member_by_email(const Transaction& transaction,
                                                         const OrganizationId& organization,
                                                         const std::string& email);
[[nodiscard]] std::optional<Member> find_member_by_token(const Transaction& transaction,
                                                         const std::string& digest);
/// Those whose address holds `search`, oldest first.
[[nodiscard]] Page<Member> select_members(const Transaction& transaction,
                                          const OrganizationId& organization,
                                          std::string_view search, const PageRequest& page);
[[nodiscard]] std::vector<Member> select_owners(const Transaction& transaction,
                                                const OrganizationId& organization);

/// Inserts the member, or updates the role and token of the one with its ID.
void save_member(WriteTransaction& transaction, const Member& member);
void delete_member(WriteTransaction& transaction, const MemberId& id);

}  // namespace redirect_guard
