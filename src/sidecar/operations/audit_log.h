#pragma once

#include <string>
#include <string_view>
#include "sidecar/base/json.h"
#include "sidecar/operations/context.h"
#include "sidecar/store/events.h"

namespace redirect_guard {

// Each change records itself in the transaction that makes it.

/// Who made a change, and when. A `Context` converts to one.
struct Author {
    Author(const Context& context) : actor(context.caller.actor), time(context.services.now()) {}
    Author(std::string actor, Time time) : actor(std::move(actor)), time(time) {}

    std::string actor;
    Time time;
};

/// `action` reads like `key.created`, and `subject` is the ID of what changed. The organization's
/// members read `details`, so it holds no secret. With an empty organization, only the operator
/// does.
EventId record_event(WriteTransaction& transaction, const Author& author,
                     const OrganizationId& organization, std::string_view action,
                     std::string_view subject, const Json::Members& details = {});

/// The caller's organization's, newest first. The filter's actor may be a member's address.
[[nodiscard]] Page<Event> list_events(const Context& context, const PageRequest& page,
                                      EventFilter filter = {});
/// Those of every organization, past or present, and of the installation.
[[nodiscard]] Page<Event> list_all_events(const Context& context, const PageRequest& page,
                                          const EventFilter& filter);

}  // namespace redirect_guard
