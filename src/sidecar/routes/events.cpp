#include "sidecar/api/envelope.h"
#include "sidecar/api/paging.h"
#include "sidecar/operations/audit_log.h"
#include "sidecar/routes/table.h"

namespace redirect_guard {
namespace {

Json render_event(const Event& event) {
    return Json::object({{"id", event.id},
                         {"organization_id", event.organization},
                         {"actor", event.actor},
                         {"actor_email", event.actor_email},
                         {"action", event.action},
                         {"subject", event.subject},
                         {"details", Json::encoded(event.details)},
                         {"created_at", event.created_at}});
}

Response get_events(const Call& call) {
    return ok(render_page("events", list_events(call.context, requested_page(call.request)),
                          render_event));
}

Response get_all_events(const Call& call) {
    return ok(render_page("events", list_all_events(call.context, requested_page(call.request)),
                          render_event));
}

}  // namespace

Routes event_routes() {
    using namespace schema;
    const Schema events =
        page("events", named("Event", object({{"id", text()},
                                              {"organization_id", nullable(text())},
                                              {"actor", text()},
                                              {"actor_email", nullable(text())},
                                              {"action", text()},
                                              {"subject", text()},
                                              {"details", any_object()},
                                              {"created_at", time()}})));
    return {
        Route("GET", "/v1/auth/orgs/events", Access::reader, "Read the audit log, newest first",
              get_events)
            .lists(events),
        Route("GET", "/v1/events", Access::operator_only, "Read every organization's audit log",
              get_all_events)
            .lists(events),
    };
}

}  // namespace redirect_guard
