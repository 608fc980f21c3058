#include "sidecar/store/members.h"

#include "sidecar/store/search.h"

namespace redirect_guard {
namespace {

std::string members_query(std::string_view clauses) {
    return "SELECT id, organization_id, email, role, created_at, token_digest, token_issued_at "
           "FROM members " +
           std::string(clauses);
}

Member read_member(const Row& row) {
    return {.id = row.copy<MemberId>(0),
            .organization = row.copy<OrganizationId>(1),
            .email = row.copy(2),
            .role = role_named(row.text(3)).value_or(Role::member),
            .created_at = row.time(4),
            .token_digest = row.is_null(5) ? std::nullopt : std::optional(row.copy(5)),
            .token_issued_at = row.optional_time(6)};
}

}  // namespace

std::string_view to_string(Role role) {
    if (role == Role::owner) {
        return "owner";
    }
    return role == Role::admin ? "admin" : "member";
}

std::optional<Role> role_named(std::string_view name) {
    for (const Role role : {Role::member, Role::admin, Role::owner}) {
        if (name == to_string(role)) {
            return role;
        }
    }
    return std::nullopt;
}

std::optional<Member> find_member(const Transaction& transaction,
                                  const OrganizationId& organization, const MemberId& id) {
    return transaction.one(members_query("WHERE organization_id = $1 AND id = $2"),
                           {organization, id}, read_member);
}

std::optional<Member> find_member(const Transaction& transaction, const MemberId& id) {
    return transaction.one(members_query("WHERE id = $1"), {id}, read_member);
}

std::optional<Member> find_member_by_email(const Transaction& transaction,
                                           const OrganizationId& organization,
                                           const std::string& email) {
    return transaction.one(members_query("WHERE organization_id = $1 AND email = $2"),
                           {organization, email}, read_member);
}

std::optional<Member> find_member_by_token(const Transaction& transaction,
                                           const std::string& digest) {
    return transaction.one(members_query("WHERE token_digest = $1"), {digest}, read_member);
}

Page<Member> select_members(const Transaction& transaction, const OrganizationId& organization,
                            std::string_view search, const PageRequest& page) {
    auto rows = transaction.all(
        members_query("WHERE organization_id = $1 AND id > $2 AND email LIKE $3 ESCAPE '!' "
                      "ORDER BY id LIMIT $4"),
        {organization, page.after, containing(search), page.rows_to_read()}, read_member);
    return page_of(std::move(rows), page, &Member::id);
}

std::vector<Member> select_owners(const Transaction& transaction,
                                  const OrganizationId& organization) {
    return transaction.all(
        members_query("WHERE organization_id = $1 AND role = 'owner' ORDER BY id"), {organization},
        read_member);
}

void save_member(WriteTransaction& transaction, const Member& member) {
    transaction.execute(
        "INSERT INTO members (id, organization_id, email, role, created_at, token_digest, "
        "token_issued_at) VALUES ($1, $2, $3, $4, $5, $6, $7) ON CONFLICT (id) DO UPDATE SET "
        "role = excluded.role, token_digest = excluded.token_digest, "
        "token_issued_at = excluded.token_issued_at",
        {member.id, member.organization, member.email, to_string(member.role), member.created_at,
         member.token_digest, member.token_issued_at});
}

void delete_member(WriteTransaction& transaction, const MemberId& id) {
    transaction.execute("DELETE FROM members WHERE id = $1", {id});
}

}  // namespace redirect_guard
