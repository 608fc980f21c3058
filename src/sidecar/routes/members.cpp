#include "sidecar/accounts/members.h"

#include "sidecar/accounts/input.h"
#include "sidecar/api/body.h"
#include "sidecar/api/envelope.h"
#include "sidecar/api/paging.h"
#include "sidecar/routes/table.h"

namespace redirect_guard {
namespace {

Json::Members fields_of(const Member& member) {
    return {{"id", member.id},
            {"organization_id", member.organization},
            {"email", member.email},
            {"role", to_string(member.role)},
            {"created_at", member.created_at},
            {"token_issued_at", member.token_issued_at}};
}

Json render_member(const Member& member) {
    return Json::object(fields_of(member));
}

Json render_issued(const IssuedMember& issued) {
    Json::Members fields = fields_of(issued.record);
    fields.emplace_back("token", issued.token);
    return Json::object(fields);
}

Result<Role> parse_role(std::string_view text) {
    if (const std::optional<Role> role = role_named(text)) {
        return *role;
    }
    return bad_input("unknown_role", "It must be owner, admin or member.");
}

Response post_member(const Call& call) {
    const Body body(call);
    const std::string email = body.parsed("email", parse_email_address);
    const Role role = body.parsed("role", parse_role);
    const WithToken with_token{body.optional_flag("issue_token").value_or(true)};
    return created(render_issued(create_member(call.context, email, role, with_token)));
}

Response get_members(const Call& call) {
    const auto page =
        list_members(call.context, requested_search(call.request), requested_page(call.request));
    return ok(render_page("members", page, render_member));
}

Response get_member(const Call& call) {
    return ok(render_member(read_member(call.context, call.id<MemberId>())));
}

Response patch_member(const Call& call) {
    const Role role = Body(call).parsed("role", parse_role);
    return ok(render_member(change_role(call.context, call.id<MemberId>(), role)));
}

Response delete_member(const Call& call) {
    return deleted(remove_member(call.context, call.id<MemberId>(), LastOwner::may_go).id);
}

Response delete_own_member(const Call& call) {
    return deleted(remove_member(call.context, call.id<MemberId>(), LastOwner::stays).id);
}

Response post_token(const Call& call) {
    const Body no_fields(call);
    return created(render_issued(issue_token(call.context, call.id<MemberId>())));
}

Response delete_token(const Call& call) {
    return deleted(revoke_token(call.context, call.id<MemberId>()).id);
}

Response get_caller(const Call& call) {
    const Caller& caller = call.context.caller;
    return ok(Json::object({{"actor", caller.actor},
                            {"organization_id", caller.organization},
                            {"role", to_string(caller.role)}}));
}

}  // namespace

Routes member_routes() {
    using namespace schema;
    using enum ErrorCode;
    const Schema role = named("Role", choice({"owner", "admin", "member"}));
    Fields fields{{"id", text()},         {"organization_id", text()},
                  {"email", text()},      {"role", role},
                  {"created_at", time()}, {"token_issued_at", nullable(time())}};
    const Schema member = named("Member", object(fields));
    fields.emplace_back("token", nullable(text()));
    const Schema issued = named("IssuedMember", object(fields));
    return {
        Route("POST", "/v1/orgs/{org}/members", Access::operator_only, "Add a member", post_member)
            .takes({{"email", text()}, {"role", role}, {"issue_token", omissible(flag())}})
            .creates(issued)
            .fails_with({member_exists, limit_reached}),
        Route("GET", "/v1/orgs/{org}/members", Access::operator_only, "List members", get_members)
            .filtered_by({{"search", text()}})
            .lists(page("members", member)),
        Route("GET", "/v1/orgs/{org}/members/{id}", Access::operator_only, "Read a member",
              get_member)
            .answers(member)
            .fails_with({member_not_found}),
        Route("PATCH", "/v1/orgs/{org}/members/{id}", Access::operator_only,
              "Change a member's role", patch_member)
            .takes({{"role", role}})
            .answers(member)
            .fails_with({member_not_found}),
        Route("DELETE", "/v1/orgs/{org}/members/{id}", Access::operator_only, "Remove a member",
              delete_member)
            .answers(deletion())
            .fails_with({member_not_found}),
        Route("POST", "/v1/orgs/{org}/members/{id}/token", Access::operator_only,
              "Issue a token, in place of any other", post_token)
            .takes({})
            .creates(issued)
            .fails_with({member_not_found}),
        Route("DELETE", "/v1/orgs/{org}/members/{id}/token", Access::operator_only,
              "Revoke a member's token", delete_token)
            .answers(deletion())
            .fails_with({member_not_found}),
        Route("GET", "/v1/auth/orgs/members", Access::owner, "List the organization's members",
              get_members)
            .filtered_by({{"search", text()}})
            .lists(page("members", member)),
        Route("DELETE", "/v1/auth/orgs/members/{id}", Access::owner,
              "Remove a member who is not the last owner", delete_own_member)
            .answers(deletion())
            .fails_with({member_not_found, last_owner}),
        Route("GET", "/v1/auth/orgs/me", Access::reader, "Whom the token stands for", get_caller)
            .answers(object({{"actor", text()}, {"organization_id", text()}, {"role", role}})),
    };
}

}  // namespace redirect_guard
