#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "redirect_guard/names.h"
#include "sidecar/store/page.h"
#include "sidecar/store/store.h"

namespace redirect_guard {

using EventId = Name<struct EventIdTag>;
inline constexpr std::string_view event_id_prefix = "evt_";

/// One entry of the audit log.
struct Event {
    EventId id;
    /// Nothing for a change to the whole installation.
    std::optional<OrganizationId> organization;
    std::string actor;
    std::string action;
    /// The ID of what was changed.
    std::string subject;
    /// A JSON object.
    std::string details;
    Time created_at;
    /// When read: the actor's address, if it is still a member of the organization.
    std::optional<std::string> actor_email{};
};

void insert_event(WriteTransaction& transaction, const Event& event);

/// An event must meet every part that is not empty.
struct EventFilter {
    /// The organization that may read it.
    OrganizationId reader{};
    /// A whole action, or a prefix that ends in a dot.
    std::string action{};
    std::string actor{};
    std::string subject{};
    std::optional<Time> since{};
    /// The first moment that is left out.
    std::optional<Time> until{};
};

/// Newest first.
[[nodiscard]] Page<Event> select_events(const Transaction& transaction, const EventFilter& filter,
                                        const PageRequest& page);

// IDs sort in order of time, so these two read only the `limit` oldest events.
[[nodiscard]] bool has_events_before(const Transaction& transaction, Time time, std::int64_t limit);
void delete_events_before(WriteTransaction& transaction, Time time, std::int64_t limit);

/// Leaves them to the operator alone, since another organization may later take the same ID.
void retire_events_of(WriteTransaction& transaction, const OrganizationId& organization);

}  // namespace redirect_guard
