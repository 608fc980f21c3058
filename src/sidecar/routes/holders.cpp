#include "sidecar/domains/holders.h"

#include "sidecar/api/envelope.h"
#include "sidecar/api/paging.h"
#include "sidecar/domains/description.h"
#include "sidecar/routes/table.h"

namespace redirect_guard {
namespace {

Json render_holding(const Holding& holding) {
    const Domain& domain = holding.domain;
    return Json::object({{"id", domain.id},
                         {"apex_domain", domain.name},
                         {"scope", scope_of(domain)},
                         {"status", to_string(domain.status)},
                         {"verified_via", to_string(domain.verified_via)},
                         {"organization_id", domain.organization},
                         {"organization_name", holding.organization_name}});
}

Response get_holders(const Call& call) {
    const Page<Holding> found =
        search_holders(call.context, requested_page(call.request), requested_search(call.request));
    return ok(render_page("domains", found, render_holding));
}

}  // namespace

Routes holder_routes() {
    using namespace schema;
    const Schema holding = object({{"id", text()},
                                   {"apex_domain", text()},
                                   {"scope", choice({"domain", "host"})},
                                   {"status", choice({"active", "downgraded"})},
                                   {"verified_via", choice({"dns", "operator", "email"})},
                                   {"organization_id", text()},
                                   {"organization_name", text()}});
    return {
        Route("GET", "/v1/domains", Access::operator_only, "Find who holds a domain", get_holders)
            .filtered_by({{"search", text()}})
            .lists(page("domains", named("Holding", holding)))};
}

}  // namespace redirect_guard
