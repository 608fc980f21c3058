#include "sidecar/capabilities/enrollment/routes.h"

#include "sidecar/accounts/input.h"
#include "sidecar/api/body.h"
#include "sidecar/api/envelope.h"
#include "sidecar/api/paging.h"
#include "sidecar/capabilities/enrollment/admissions.h"
#include "sidecar/capabilities/enrollment/sign_ups.h"

namespace redirect_guard {
namespace {

Json render(const Admission& admission) {
    return Json::object({{"id", admission.id},
                         {"email", admission.email},
                         {"role", to_string(admission.role)},
                         {"status", to_string(admission.status)},
                         {"domain_id", admission.domain},
                         {"created_at", admission.created_at},
                         {"decided_at", admission.decided_at}});
}

Json render_member(const Member& member) {
    return Json::object(
        {{"id", member.id}, {"email", member.email}, {"role", to_string(member.role)}});
}

Json render_enrollment(const Enrollment& enrollment) {
    const auto& [domain, member, request, reason] = enrollment;
    const char* const short_of_membership = request ? "request" : "none";
    return Json::object({{"outcome", member ? "membership" : short_of_membership},
                         {"reason", reason},
                         {"organization_id", domain ? Json(domain->organization) : Json(nullptr)},
                         {"domain_id", domain ? Json(domain->id) : Json(nullptr)},
                         {"membership", member ? render_member(*member) : Json(nullptr)},
                         {"request", request ? render(*request) : Json(nullptr)}});
}

Json render_settings(Role default_role) {
    return Json::object({{"default_role", to_string(default_role)}});
}

std::optional<AdmissionStatus> requested_status(const Request& request) {
    const std::optional<std::string> name = request.parameter("status");
    const std::optional<AdmissionStatus> status = admission_status_named(name.value_or(""));
    if (name && !status) {
        throw Failure("unknown_status", "status must be pending, approved, rejected or revoked.",
                      "Leave it out to list them all.", {{"field", "status"}});
    }
    return status;
}

Response post_enrollment(const Call& call) {
    const Body body(call);
    const SignUp sign_up{body.parsed("email", parse_email_address),
                         body.optional_id<SsoConnectionId>("connection_id")};
    return ok(render_enrollment(report_sign_up(call.context, sign_up)));
}

Response get_settings(const Call& call) {
    return ok(render_settings(read_default_role(call.context)));
}

Response patch_settings(const Call& call) {
    const Role role = Body(call).parsed("default_role", parse_joining_role);
    return ok(render_settings(change_default_role(call.context, role)));
}

Response post_invitation(const Call& call) {
    const Body body(call);
    const std::string email = body.parsed("email", parse_email_address);
    const std::optional<Role> role = body.optional_parsed("role", parse_joining_role);
    return created(render(invite(call.context, email, role)));
}

/// Invitations and membership requests have the same routes, under these names.
struct Collection {
    AdmissionKind kind;
    ErrorCode not_found;
    std::string_view name;
    std::string_view path;
    std::string_view item_path;
    std::string_view approve_path;
    std::string_view reject_path;
    std::string_view revoke_path;
};

constexpr Collection invitations{AdmissionKind::invitation,
                                 ErrorCode::invitation_not_found,
                                 "invitations",
                                 "/v1/auth/orgs/invitations",
                                 "/v1/auth/orgs/invitations/{id}",
                                 "/v1/auth/orgs/invitations/{id}/approve",
                                 "/v1/auth/orgs/invitations/{id}/reject",
                                 "/v1/auth/orgs/invitations/{id}/revoke"};

constexpr Collection requests{AdmissionKind::membership_request,
                              ErrorCode::membership_request_not_found,
                              "membership_requests",
                              "/v1/auth/orgs/membership-requests",
                              "/v1/auth/orgs/membership-requests/{id}",
                              "/v1/auth/orgs/membership-requests/{id}/approve",
                              "/v1/auth/orgs/membership-requests/{id}/reject",
                              "/v1/auth/orgs/membership-requests/{id}/revoke"};

template <const Collection& collection>
Response get_admissions(const Call& call) {
    const auto page = list_admissions(call.context, collection.kind, requested_status(call.request),
                                      requested_page(call.request));
    return ok(render_page(collection.name, page, render));
}

template <const Collection& collection>
Response get_admission(const Call& call) {
    return ok(render(read_admission(call.context, collection.kind, call.id<AdmissionId>())));
}

template <const Collection& collection, AdmissionStatus decision>
Response post_decision(const Call& call) {
    const std::optional<Role> role = Body(call).optional_parsed("role", parse_joining_role);
    return ok(render(
        decide_admission(call.context, collection.kind, call.id<AdmissionId>(), decision, role)));
}

template <const Collection& collection>
Response delete_admission(const Call& call) {
    return deleted(remove_admission(call.context, collection.kind, call.id<AdmissionId>()).id);
}

using namespace schema;

Schema role_schema() {
    return choice({"admin", "member"});
}

Schema status_schema() {
    return choice({admission_status_names.begin(), admission_status_names.end()});
}

Schema admission_schema() {
    return named("Admission", object({{"id", text()},
                                      {"email", text()},
                                      {"role", role_schema()},
                                      {"status", status_schema()},
                                      {"domain_id", text()},
                                      {"created_at", time()},
                                      {"decided_at", nullable(time())}}));
}

Schema enrollment_schema() {
    const Schema reason = choice({"domain_not_verified", "wrong_connection", "not_invited",
                                  "rejected", "revoked", "member_removed"});
    const Schema member = object({{"id", text()}, {"email", text()}, {"role", text()}});
    return named("Enrollment", object({{"outcome", choice({"none", "membership", "request"})},
                                       {"reason", nullable(reason)},
                                       {"organization_id", nullable(text())},
                                       {"domain_id", nullable(text())},
                                       {"membership", nullable(member)},
                                       {"request", nullable(admission_schema())}}));
}

template <const Collection& collection>
Routes admission_routes() {
    using enum ErrorCode;
    return {
        Route("GET", collection.path, Access::reader, "List them, oldest first",
              get_admissions<collection>)
            .lists(page(collection.name, admission_schema()))
            .filtered_by({{"status", status_schema()}}),
        Route("GET", collection.item_path, Access::reader, "Read one", get_admission<collection>)
            .answers(admission_schema())
            .fails_with({collection.not_found}),
        Route("POST", collection.approve_path, Access::admin, "Approve one, which makes a member",
              post_decision<collection, AdmissionStatus::approved>)
            .takes({{"role", omissible(role_schema())}})
            .answers(admission_schema())
            .fails_with(
                {collection.not_found, enrollment_not_pending, domain_not_found, limit_reached}),
        Route("POST", collection.reject_path, Access::admin, "Reject one",
              post_decision<collection, AdmissionStatus::rejected>)
            .takes({})
            .answers(admission_schema())
            .fails_with({collection.not_found, enrollment_not_pending}),
        Route("POST", collection.revoke_path, Access::admin, "Revoke one",
              post_decision<collection, AdmissionStatus::revoked>)
            .takes({})
            .answers(admission_schema())
            .fails_with({collection.not_found, enrollment_not_pending}),
        Route("DELETE", collection.item_path, Access::admin, "Forget one",
              delete_admission<collection>)
            .answers(deletion())
            .fails_with({collection.not_found}),
    };
}

Routes enrollment_routes() {
    const Fields settings{{"default_role", role_schema()}};
    return {
        Route("POST", "/v1/enrollments", Access::operator_only, "Report a sign-up", post_enrollment)
            .takes({{"email", text()}, {"connection_id", omissible(text())}})
            .answers(enrollment_schema())
            .fails_with({ErrorCode::limit_reached}),
        Route("GET", "/v1/auth/orgs/enrollment-settings", Access::reader,
              "Read the role that people join with", get_settings)
            .answers(object(settings)),
        Route("PATCH", "/v1/auth/orgs/enrollment-settings", Access::owner,
              "Change the role that people join with", patch_settings)
            .takes(settings)
            .answers(object(settings)),
    };
}

Routes invitation_routes() {
    using enum ErrorCode;
    Routes all = admission_routes<invitations>();
    all.push_back(
        Route("POST", invitations.path, Access::admin, "Invite an address", post_invitation)
            .takes({{"email", text()}, {"role", omissible(role_schema())}})
            .creates(admission_schema())
            .fails_with({domain_not_found, member_exists, limit_reached}));
    return all;
}

}  // namespace

Capability enrollment_capability() {
    const Schema mode = named("EnrollmentMode",
                              choice({enrollment_mode_names.begin(), enrollment_mode_names.end()}));
    return {.resources = {{"Enrollment", enrollment_routes()},
                          {"Invitations", invitation_routes()},
                          {"Membership requests", admission_routes<requests>()}},
            .domains = {.describe = add_enrollment, .settings = {enrollment_mode_setting()}},
            .domain_fields = {{"enrollment_mode", mode},
                              {"total_pending_invitations", integer()},
                              {"total_pending_suggestions", integer()}},
            .domain_settings = {{"enrollment_mode", omissible(mode)}}};
}

}  // namespace redirect_guard
