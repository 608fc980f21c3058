#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "sidecar/operations/context.h"
#include "sidecar/store/members.h"

namespace redirect_guard {

struct IssuedMember {
    Member record;
    /// The token, if one was made just now. It cannot be had again.
    std::optional<std::string> token;
};

enum class WithToken : bool { no, yes };
/// Only the operator can name an owner, so an organization must not do away with its last.
enum class LastOwner : bool { stays, may_go };

Member require_member(const Transaction& transaction, const Caller& caller, const MemberId& id);

/// As a step of another operation, which has made sure that no member has the address.
IssuedMember add_member(WriteTransaction& transaction, const Context& context,
                        const OrganizationId& organization, const std::string& email, Role role,
                        WithToken with_token);
IssuedMember create_member(const Context& context, const std::string& email, Role role,
                           WithToken with_token);
[[nodiscard]] Page<Member> list_members(const Context& context, std::string_view search,
                                        const PageRequest& page);
[[nodiscard]] Member read_member(const Context& context, const MemberId& id);
Member change_role(const Context& context, const MemberId& id, Role role);
/// Ends the member's token, console sessions and links too.
Member remove_member(const Context& context, const MemberId& id, LastOwner last_owner);

/// A member has one token at most, so the earlier one stops working, as if revoked.
IssuedMember issue_token(const Context& context, const MemberId& id);
/// Ends the member's console sessions and links too. The member stays, and an owner still gets
/// email.
Member revoke_token(const Context& context, const MemberId& id);

}  // namespace redirect_guard
