#include "sidecar/operations/audit_log.h"

#include "sidecar/base/identifiers.h"

namespace redirect_guard {

EventId record_event(WriteTransaction& transaction, const Author& author,
                     const OrganizationId& organization, std::string_view action,
                     std::string_view subject, const Json::Members& details) {
    const Event event{
        .id = EventId(new_identifier("evt_")),
        .organization = organization.empty() ? std::nullopt : std::optional(organization),
        .actor = author.actor,
        .action = std::string(action),
        .subject = std::string(subject),
        .details = Json::object(details).text(),
        .created_at = author.time};
    insert_event(transaction, event);
    return event.id;
}

Page<Event> list_events(const Context& context, const PageRequest& page) {
    return select_events_of(context.services.store.read(), context.caller.organization, page);
}

Page<Event> list_all_events(const Context& context, const PageRequest& page) {
    return select_events(context.services.store.read(), page);
}

}  // namespace redirect_guard
