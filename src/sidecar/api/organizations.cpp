#include "sidecar/domains/organizations.h"

#include "sidecar/api/body.h"
#include "sidecar/api/envelope.h"
#include "sidecar/api/handlers.h"
#include "sidecar/api/paging.h"
#include "sidecar/domains/input.h"

namespace redirect_guard::handlers {
namespace {

Json render(const Organization& organization) {
    return Json::object({{"id", organization.id},
                         {"name", organization.name},
                         {"created_at", organization.created_at}});
}

}  // namespace

Response post_organization(const Call& call) {
    const Body body(call.request.body, {"id", "name"});
    const auto id = body.optional_parsed("id", parse_organization_id);
    const std::string name = body.parsed("name", parse_organization_name);
    return created(render(create_organization(call.context, id, name)));
}

Response get_organizations(const Call& call) {
    const auto page = list_organizations(call.context, requested_page(call.request));
    return ok(render_page("organizations", page, render));
}

Response get_organization(const Call& call) {
    return ok(render(redirect_guard::get_organization(call.context)));
}

Response delete_organization(const Call& call) {
    return deleted(remove_organization(call.context).id);
}

}  // namespace redirect_guard::handlers
