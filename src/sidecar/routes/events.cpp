#include <optional>
#include <string>

#include "sidecar/api/envelope.h"
#include "sidecar/api/json.h"
#include "sidecar/api/paging.h"
#include "sidecar/base/text.h"
#include "sidecar/import/times.h"
#include "sidecar/operations/audit_log.h"
#include "sidecar/operations/input.h"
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

/// Empty if it is left out.
std::string requested_event_text(const Request& request, const std::string& name) {
    const std::string text = request.parameter(name).value_or("");
    if (!is_utf8(text) || has_control_character(text)) {
        throw invalid_filter(name, bad_input("invalid_character", "It must be one line of UTF-8."));
    }
    return std::string(without_outer_spaces(text));
}

std::optional<Time> requested_event_time(const Request& request, const std::string& name) {
    const std::string text = requested_event_text(request, name);
    const std::optional<Time> time = read_timestamp(text);
    if (!time && !text.empty()) {
        throw invalid_filter(name, bad_input("malformed",
                                             "It must be a time such as 2026-03-02T09:30:00Z. "
                                             "Write a + as %2B."));
    }
    return time;
}

EventFilter requested_events(const Request& request) {
    EventFilter filter{.action = lower_case(requested_event_text(request, "action")),
                       .actor = requested_event_text(request, "actor"),
                       .subject = requested_event_text(request, "subject"),
                       .since = requested_event_time(request, "since"),
                       .until = requested_event_time(request, "until")};
    if (!filter.action.empty() && filter.action.find('.') == std::string::npos) {
        filter.action += '.';
    }
    if (filter.since && filter.until && *filter.until < *filter.since) {
        throw invalid_filter("until", bad_input("conflicting_fields", "It is before since."));
    }
    return filter;
}

Response get_events(const Call& call) {
    const auto page =
        list_events(call.context, requested_page(call.request), requested_events(call.request));
    return ok(render_page("events", page, render_event));
}

Response get_all_events(const Call& call) {
    const EventFilter filter = requested_events(call.request);
    if (filter.actor.find('@') != std::string::npos) {
        throw invalid_filter("actor", bad_input("malformed",
                                                "An address names a member only in one "
                                                "organization's log. Give the member's ID."));
    }
    const auto page = list_all_events(call.context, requested_page(call.request), filter);
    return ok(render_page("events", page, render_event));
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
    const Fields filters{{"action", text()},
                         {"actor", text()},
                         {"subject", text()},
                         {"since", time()},
                         {"until", time()}};
    return {
        Route("GET", "/v1/auth/orgs/events", Access::reader, "Read the audit log, newest first",
              get_events)
            .filtered_by(filters)
            .lists(events),
        Route("GET", "/v1/events", Access::operator_only, "Read every organization's audit log",
              get_all_events)
            .filtered_by(filters)
            .lists(events),
    };
}

}  // namespace redirect_guard
