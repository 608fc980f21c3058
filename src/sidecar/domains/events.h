#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "sidecar/base/json.h"
#include "sidecar/domains/context.h"
#include "sidecar/store/domains.h"
#include "sidecar/store/events.h"

namespace redirect_guard {

// The audit log and the webhooks. Each change records itself in the transaction that makes it.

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
void record_event(WriteTransaction& transaction, const Author& author,
                  const OrganizationId& organization, std::string_view action,
                  std::string_view subject, const Json::Members& details = {});

enum class DomainChange : std::uint8_t { created, updated, deleted };

/// Records the event `domain.created` (and so on) for the domain's own organization, and queues a
/// webhook for each endpoint. `domain` is as the change left it; `cause` is in snake_case.
void record_domain_change(WriteTransaction& transaction, const Author& author, DomainChange change,
                          const Domain& domain, std::string_view cause,
                          const Json::Members& details = {});

/// Records the end of the organization and of each of its domains. Call it while they still exist.
void record_organization_removal(WriteTransaction& transaction, const Author& author,
                                 const OrganizationId& organization);

/// A domain as the API and the webhooks show it, with the fields that each capability adds.
[[nodiscard]] Json::Members describe_domain(const Transaction& transaction, const Domain& domain);

/// The caller's organization's, newest first.
[[nodiscard]] Page<Event> list_events(const Context& context, const PageRequest& page);
/// Those of every organization, past or present, and of the installation.
[[nodiscard]] Page<Event> list_all_events(const Context& context, const PageRequest& page);

}  // namespace redirect_guard
