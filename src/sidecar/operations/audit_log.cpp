#include "sidecar/operations/audit_log.h"

#include "sidecar/base/identifiers.h"
#include "sidecar/base/text.h"
#include "sidecar/store/members.h"

namespace redirect_guard {

EventId record_event(WriteTransaction& transaction, const Author& author,
                     const OrganizationId& organization, std::string_view action,
                     std::string_view subject, const Json::Members& details) {
    const Event event{
        .id = EventId(new_identifier(event_id_prefix)),
        .organization = organization.empty() ? std::nullopt : std::optional(organization),
        .actor = author.actor,
        .action = std::string(action),
        .subject = std::string(subject),
        .details = Json::object(details).text(),
        .created_at = author.time};
    insert_event(transaction, event);
    return event.id;
}

Page<Event> list_events(const Context& context, const PageRequest& page, EventFilter filter) {
    const Transaction transaction = context.services.store.read();
    filter.reader = context.caller.organization;
    if (filter.reader.empty()) {
        return {};
    }
    if (const auto member =
            find_member_by_email(transaction, filter.reader, lower_case(filter.actor))) {
        filter.actor = member->id.text();
    }
    return select_events(transaction, filter, page);
}

Page<Event> list_all_events(const Context& context, const PageRequest& page,
                            const EventFilter& filter) {
    return select_events(context.services.store.read(), filter, page);
}

}  // namespace redirect_guard
