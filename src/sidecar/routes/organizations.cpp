#include "sidecar/accounts/organizations.h"

#include "sidecar/accounts/input.h"
#include "sidecar/api/body.h"
#include "sidecar/api/envelope.h"
#include "sidecar/api/paging.h"
#include "sidecar/domains/organization_removal.h"
#include "sidecar/routes/table.h"

namespace redirect_guard {
namespace {

Json render(const Organization& organization) {
    return Json::object({{"id", organization.id},
                         {"name", organization.name},
                         {"enforcement", name_of(organization.enforcement)},
                         {"created_at", organization.created_at}});
}

Response post_organization(const Call& call) {
    const Body body(call);
    const auto id = body.optional_parsed("id", parse_organization_id);
    const std::string name = body.parsed("name", parse_organization_name);
    const auto enforcement = body.optional_parsed("enforcement", parse_enforcement);
    return created(
        render(create_organization(call.context, id, name, enforcement.value_or(Enforcement::on))));
}

Response patch_organization(const Call& call) {
    const Body body(call);
    const auto name = body.optional_parsed("name", parse_organization_name);
    const auto enforcement = body.optional_parsed("enforcement", parse_enforcement);
    return ok(render(update_organization(call.context, name, enforcement)));
}

Response get_organizations(const Call& call) {
    const auto page = list_organizations(call.context, requested_page(call.request),
                                         requested_search(call.request));
    return ok(render_page("organizations", page, render));
}

Response get_organization(const Call& call) {
    return ok(render(redirect_guard::get_organization(call.context)));
}

Response delete_organization(const Call& call) {
    return deleted(remove_organization(call.context).id);
}

}  // namespace

Routes organization_routes() {
    using namespace schema;
    const Schema enforcement = choice({"on", "report"});
    const Schema organization = named("Organization", object({{"id", text()},
                                                              {"name", text()},
                                                              {"enforcement", enforcement},
                                                              {"created_at", time()}}));
    return {
        Route("POST", "/v1/orgs", Access::operator_only, "Create an organization",
              post_organization)
            .takes({{"id", omissible(text())},
                    {"name", text()},
                    {"enforcement", omissible(enforcement)}})
            .creates(organization)
            .fails_with({ErrorCode::organization_exists}),
        Route("GET", "/v1/orgs", Access::operator_only, "List organizations", get_organizations)
            .filtered_by({{"search", text()}})
            .lists(page("organizations", organization)),
        Route("GET", "/v1/orgs/{org}", Access::operator_only, "Read an organization",
              get_organization)
            .answers(organization),
        Route("GET", "/v1/auth/orgs", Access::reader, "Read the caller's organization",
              get_organization)
            .answers(organization),
        Route("PATCH", "/v1/orgs/{org}", Access::operator_only,
              "Change an organization's name or enforcement", patch_organization)
            .takes({{"name", omissible(text())}, {"enforcement", omissible(enforcement)}})
            .answers(organization),
        Route("DELETE", "/v1/orgs/{org}", Access::operator_only,
              "Delete an organization and all that it has", delete_organization)
            .answers(deletion()),
    };
}

}  // namespace redirect_guard
