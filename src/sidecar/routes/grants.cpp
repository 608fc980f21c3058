#include "sidecar/routes/grants.h"

#include "sidecar/accounts/input.h"
#include "sidecar/accounts/tokens.h"
#include "sidecar/api/body.h"
#include "sidecar/api/envelope.h"
#include "sidecar/api/paging.h"
#include "sidecar/domains/grants.h"
#include "sidecar/domains/pattern_rules.h"
#include "sidecar/domains/redirect_checks.h"
#include "sidecar/routes/patterns.h"
#include "sidecar/routes/table.h"

namespace redirect_guard {
namespace {

Problem two_grantees() {
    return bad_input("conflicting_fields", "Give organization_id or everyone, not both.");
}

Grantee grantee_in(const Body& body) {
    const auto organization = body.optional_parsed("organization_id", parse_organization_id);
    const bool everyone = body.optional_flag("everyone").value_or(false);
    if (organization && everyone) {
        throw invalid_field("everyone", two_grantees());
    }
    if (!organization && !everyone) {
        throw invalid_field(
            "organization_id",
            bad_input("missing_field", "Name the organization, or set everyone to true."));
    }
    return organization ? Grantee(*organization) : Grantee::everyone();
}

GrantRequest grant_in(const Call& call) {
    const Body body(call);
    GrantRequest request{grantee_in(body), pattern_in(body),
                         body.optional_text("note").value_or("")};
    if (const auto problem = check_grant_note(request.note)) {
        throw invalid_field("note", *problem);
    }
    return request;
}

std::optional<Grantee> requested_grantee(const Request& request) {
    const std::optional<std::string> id = request.parameter("organization_id");
    const std::optional<std::string> everyone = request.parameter("everyone");
    if (everyone && *everyone != "true") {
        throw invalid_filter("everyone", bad_input("malformed", "It can only be true."));
    }
    if (everyone && id) {
        throw invalid_filter("everyone", two_grantees());
    }
    if (!id) {
        return everyone ? std::optional(Grantee::everyone()) : std::nullopt;
    }
    const Result<OrganizationId> organization = parse_organization_id(*id);
    if (!organization) {
        throw invalid_filter("organization_id", organization.problem());
    }
    return Grantee(*organization);
}

Response grant_page(const Call& call, const Page<Grant>& page) {
    return ok(render_page("grants", page,
                          [&](const Grant& grant) { return render_grant(grant, call.context); }));
}

Response post_grant(const Call& call) {
    return created(render_grant(create_grant(call.context, grant_in(call)), call.context));
}

Response get_grants(const Call& call) {
    return grant_page(call, list_grants(call.context, requested_page(call.request),
                                        requested_grantee(call.request)));
}

Response get_own_grants(const Call& call) {
    return grant_page(call, list_own_grants(call.context, requested_page(call.request)));
}

Response delete_grant(const Call& call) {
    return deleted(remove_grant(call.context, call.id<GrantId>()).id);
}

Json render_grant_preview(const std::optional<VettedGrant>& vetted,
                          const std::vector<std::string>& warnings, const Json& error) {
    return Json::object({{"valid", vetted.has_value()},
                         {"pattern", vetted ? Json(to_string(vetted->pattern)) : nullptr},
                         {"match", vetted ? Json(to_string(vetted->pattern.match)) : nullptr},
                         {"warnings", warnings},
                         {"grant_id", vetted && vetted->known ? Json(vetted->known->id) : nullptr},
                         {"error", error}});
}

Response post_grant_preview(const Call& call) {
    const GrantRequest request = grant_in(call);
    try {
        const VettedGrant vetted = preview_grant(call.context, request);
        return ok(render_grant_preview(
            vetted, grant_warnings(request.text, request.grantee, call.context.services.suffixes),
            nullptr));
    } catch (const Failure& failure) {
        return ok(render_grant_preview(std::nullopt, {}, render_error(failure)));
    }
}

Schema grant_preview_schema() {
    using namespace schema;
    using enum ErrorCode;
    const Schema error =
        error_schema({kind_of(invalid_pattern).name, kind_of(organization_not_found).name,
                      kind_of(limit_reached).name});
    return object({{"valid", flag()},
                   {"pattern", nullable(text())},
                   {"match", nullable(match_schema())},
                   {"warnings", list(text())},
                   {"grant_id", nullable(text())},
                   {"error", nullable(error)}});
}

}  // namespace

Json render_grant(const Grant& grant, const Context& context) {
    const SuffixList& suffixes = context.services.suffixes;
    const bool shows_note = !grant.grantee.is_everyone() || context.caller.actor == operator_actor;
    Json::Members members{{"id", grant.id},
                          {"organization_id", grant.grantee.organization()},
                          {"everyone", grant.grantee.is_everyone()}};
    append(members, pattern_members(grant.text));
    members.emplace_back("note", null_if_empty(shows_note ? grant.note : ""));
    members.emplace_back("suspended", !pattern_in_force(grant, suffix_rules_of(suffixes)));
    members.emplace_back("warnings", grant_warnings(grant.text, grant.grantee, suffixes));
    members.emplace_back("created_at", grant.created_at);
    return Json::object(members);
}

Schema grant_schema() {
    using namespace schema;
    Fields fields{{"id", text()}, {"organization_id", nullable(text())}, {"everyone", flag()}};
    append(fields, pattern_fields());
    append(fields, {{"note", nullable(text())},
                    {"suspended", flag()},
                    {"warnings", list(text())},
                    {"created_at", time()}});
    return named("RedirectGrant", object(fields));
}

Routes grant_routes() {
    using namespace schema;
    using enum ErrorCode;
    Fields grant = pattern_request_fields();
    append(grant, {{"organization_id", omissible(text())},
                   {"everyone", omissible(flag())},
                   {"note", omissible(text())}});
    return {
        Route("POST", "/v1/grants", Access::operator_only, "Grant a pattern", post_grant)
            .takes(grant)
            .creates(grant_schema())
            .fails_with({invalid_pattern, organization_not_found, limit_reached}),
        Route("GET", "/v1/grants", Access::operator_only, "List grants", get_grants)
            .filtered_by({{"organization_id", text()}, {"everyone", choice({"true"})}})
            .lists(page("grants", grant_schema())),
        Route("DELETE", "/v1/grants/{id}", Access::operator_only, "Delete a grant", delete_grant)
            .answers(deletion())
            .fails_with({grant_not_found}),
        Route("POST", "/v1/grant-checks", Access::operator_only, "Preview a grant",
              post_grant_preview)
            .takes(grant)
            .answers(grant_preview_schema()),
        Route("GET", "/v1/auth/orgs/grants", Access::reader,
              "List the grants that apply to the organization", get_own_grants)
            .lists(page("grants", grant_schema())),
    };
}

}  // namespace redirect_guard
