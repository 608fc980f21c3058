#include "sidecar/accounts/members.h"

#include "sidecar/accounts/limits.h"
#include "sidecar/accounts/organizations.h"
#include "sidecar/base/encoding.h"
#include "sidecar/base/identifiers.h"
#include "sidecar/operations/audit_log.h"
#include "sidecar/operations/failure.h"
#include "sidecar/operations/quota.h"
#include "sidecar/store/counts.h"
#include "sidecar/store/sessions.h"

namespace redirect_guard {
namespace {

std::string give_token(Member& member, Time now) {
    std::string token = "rgm_" + random_hexadecimal(member_token_random_bytes);
    member.token_digest = hexadecimal_sha256(token);
    member.token_issued_at = now;
    return token;
}

void record(WriteTransaction& transaction, const Context& context, std::string_view action,
            const Member& member) {
    record_event(transaction, context, member.organization, action, member.id.text(),
                 {{"email", member.email}, {"role", to_string(member.role)}});
}

void save_and_commit(WriteTransaction& transaction, const Context& context, std::string_view action,
                     const Member& member) {
    save_member(transaction, member);
    record(transaction, context, action, member);
    transaction.commit();
}

}  // namespace

Member require_member(const Transaction& transaction, const Caller& caller, const MemberId& id) {
    if (std::optional<Member> member = find_member(transaction, caller.organization, id)) {
        return *member;
    }
    throw Failure("unknown_member", "The organization has no member with this ID.",
                  "Use an id from the organization's list of members.");
}

IssuedMember add_member(WriteTransaction& transaction, const Context& context,
                        const OrganizationId& organization, const std::string& email, Role role,
                        WithToken with_token) {
    require_below(count_members(transaction, organization), max_members_per_organization,
                  "too_many_members", "members in an organization");
    const Time now = context.services.now();
    IssuedMember issued{{MemberId(new_identifier("mem_")), organization, email, role, now}, {}};
    if (with_token == WithToken::yes) {
        issued.token = give_token(issued.record, now);
    }
    save_member(transaction, issued.record);
    record(transaction, context, "member.created", issued.record);
    return issued;
}

IssuedMember create_member(const Context& context, const std::string& email, Role role,
                           WithToken with_token) {
    WriteTransaction transaction = context.services.store.write();
    const OrganizationId organization = require_organization(transaction, context.caller).id;
    if (const auto known = find_member_by_email(transaction, organization, email)) {
        throw Failure("email_taken", "The member " + known->id.text() + " has this address.",
                      "Change that member's role, or issue a new token for it.");
    }
    IssuedMember issued = add_member(transaction, context, organization, email, role, with_token);
    transaction.commit();
    return issued;
}

Page<Member> list_members(const Context& context, std::string_view search,
                          const PageRequest& page) {
    return select_members(context.services.store.read(), context.caller.organization, search, page);
}

Member read_member(const Context& context, const MemberId& id) {
    return require_member(context.services.store.read(), context.caller, id);
}

Member change_role(const Context& context, const MemberId& id, Role role) {
    WriteTransaction transaction = context.services.store.write();
    Member member = require_member(transaction, context.caller, id);
    if (member.role != role) {
        member.role = role;
        save_and_commit(transaction, context, "member.updated", member);
    }
    return member;
}

Member remove_member(const Context& context, const MemberId& id, LastOwner last_owner) {
    WriteTransaction transaction = context.services.store.write();
    Member member = require_member(transaction, context.caller, id);
    if (last_owner == LastOwner::stays && member.role == Role::owner &&
        select_owners(transaction, member.organization).size() == 1) {
        throw Failure("last_owner", "The organization's only owner cannot be removed.",
                      "Ask the operator to make another member an owner first.");
    }
    delete_member(transaction, id);
    record(transaction, context, "member.deleted", member);
    transaction.commit();
    return member;
}

IssuedMember issue_token(const Context& context, const MemberId& id) {
    WriteTransaction transaction = context.services.store.write();
    Member member = require_member(transaction, context.caller, id);
    if (member.token_digest) {
        delete_credentials_of(transaction, id);
    }
    std::string token = give_token(member, context.services.now());
    save_and_commit(transaction, context, "member.token_issued", member);
    return {std::move(member), std::move(token)};
}

Member revoke_token(const Context& context, const MemberId& id) {
    WriteTransaction transaction = context.services.store.write();
    Member member = require_member(transaction, context.caller, id);
    if (delete_credentials_of(transaction, id) || member.token_digest) {
        member.token_digest.reset();
        member.token_issued_at.reset();
        save_and_commit(transaction, context, "member.token_revoked", member);
    }
    return member;
}

}  // namespace redirect_guard
