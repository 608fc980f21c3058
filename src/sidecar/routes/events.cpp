#include "sidecar/api/envelope.h"
#include "sidecar/api/paging.h"
#include "sidecar/operations/audit_log.h"
#include "sidecar/routes/table.h"

namespace redirect_guard {
namespace {

Json render_event(const Transaction& transaction, const Event& event) {
    const auto member = event.organization
                            ? find_member(transaction, *event.organization, MemberId(event.actor))
                            : std::nullopt;
    return Json::object({{"id", event.id},
                         {"organization_id", event.organization},
                         {"actor", event.actor},
                         {"actor_email", member ? Json(member->email) : nullptr},
                         {"action", event.action},
                         {"subject", event.subject},
                         {"details", Json::encoded(event.details)},
                         {"created_at", event.created_at}});
}

Response render_events(const Call& call, const Page<Event>& page) {
    const Transaction transaction = call.context.services.store.read();
    return ok(render_page("events", page,
                          [&](const Event& event) { return render_event(transaction, event); }));
}

Response get_events(const Call& call) {
    return render_events(call, list_events(call.context, requested_page(call.request)));
}

Response get_all_events(const Call& call) {
    return render_events(call, list_all_events(call.context, requested_page(call.request)));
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
