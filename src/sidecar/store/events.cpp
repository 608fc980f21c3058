#include "sidecar/store/events.h"

namespace redirect_guard {
namespace {

std::string events_query(std::string_view clauses) {
    return "SELECT id, organization_id, actor, action, subject, details, created_at, "
           "(SELECT email FROM members WHERE members.id = events.actor "
           "AND members.organization_id = events.organization_id) FROM events " +
           std::string(clauses);
}

Event read_event(const Row& row) {
    return {
        .id = row.copy<EventId>(0),
        .organization = row.is_null(1) ? std::nullopt : std::optional(row.copy<OrganizationId>(1)),
        .actor = row.copy(2),
        .action = row.copy(3),
        .subject = row.copy(4),
        .details = row.copy(5),
        .created_at = row.time(6),
        .actor_email = row.is_null(7) ? std::nullopt : std::optional(row.copy(7))};
}

/// A first page starts from a letter that sorts after every event's ID, in any collation.
std::string_view upper_bound_of(const PageRequest& page) {
    return page.after.empty() ? "z" : std::string_view(page.after);
}

}  // namespace

void insert_event(WriteTransaction& transaction, const Event& event) {
    transaction.execute(
        "INSERT INTO events (id, organization_id, shown_to, actor, action, subject, details, "
        "created_at) VALUES ($1, $2, $2, $3, $4, $5, $6, $7)",
        {event.id, event.organization, event.actor, event.action, event.subject, event.details,
         event.created_at});
}

Page<Event> select_events(const Transaction& transaction, const PageRequest& page) {
    auto rows = transaction.all(events_query("WHERE id < $1 ORDER BY id DESC LIMIT $2"),
                                {upper_bound_of(page), page.rows_to_read()}, read_event);
    return page_of(std::move(rows), page, &Event::id);
}

Page<Event> select_events_of(const Transaction& transaction, const OrganizationId& organization,
                             const PageRequest& page) {
    auto rows =
        transaction.all(events_query("WHERE shown_to = $1 AND id < $2 ORDER BY id DESC LIMIT $3"),
                        {organization, upper_bound_of(page), page.rows_to_read()}, read_event);
    return page_of(std::move(rows), page, &Event::id);
}

bool has_events_before(const Transaction& transaction, Time time, std::int64_t limit) {
    return transaction
               .number(
                   "SELECT COUNT(*) FROM (SELECT created_at FROM events ORDER BY id LIMIT $1) "
                   "AS oldest WHERE created_at < $2",
                   {limit, time})
               .value_or(0) > 0;
}

void delete_events_before(WriteTransaction& transaction, Time time, std::int64_t limit) {
    transaction.execute(
        "DELETE FROM events WHERE id IN (SELECT id FROM events ORDER BY id LIMIT $1) "
        "AND created_at < $2",
        {limit, time});
}

void retire_events_of(WriteTransaction& transaction, const OrganizationId& organization) {
    transaction.execute("UPDATE events SET shown_to = NULL WHERE shown_to = $1", {organization});
}

}  // namespace redirect_guard
