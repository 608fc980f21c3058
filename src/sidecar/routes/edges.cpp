#include "sidecar/feedback/edges.h"
#include "sidecar/api/envelope.h"
#include "sidecar/api/paging.h"
#include "sidecar/routes/table.h"

namespace redirect_guard {
namespace {

Json render_edge(const EdgeStanding& standing) {
    return Json::object({{"id", standing.edge.id},
                         {"name", standing.edge.name},
                         {"release", standing.edge.release},
                         {"version", standing.edge.version},
                         {"lag_seconds", standing.lag.count()},
                         {"state", to_string(standing.liveness)},
                         {"heard_at", standing.edge.heard_at}});
}

Response get_edges(const Call& call) {
    return ok(
        render_page("edges", list_edges(call.context, requested_page(call.request)), render_edge));
}

Response delete_edge(const Call& call) {
    const auto id = call.id<KnownEdgeId>();
    forget_edge(call.context, id);
    return deleted(id);
}

}  // namespace

Routes edge_routes() {
    using namespace schema;
    const Schema edge = named("Edge", object({{"id", text()},
                                              {"name", text()},
                                              {"release", text()},
                                              {"version", integer()},
                                              {"lag_seconds", integer()},
                                              {"state", choice({"live", "silent", "stopped"})},
                                              {"heard_at", time()}}));
    return {
        Route("GET", "/v1/edges", Access::operator_only, "List the edges that send feedback",
              get_edges)
            .lists(page("edges", edge)),
        Route("DELETE", "/v1/edges/{id}", Access::operator_only, "Forget an edge that is gone",
              delete_edge)
            .answers(deletion())
            .fails_with({ErrorCode::edge_not_found}),
    };
}

}  // namespace redirect_guard
