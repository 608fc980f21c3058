#include "sidecar/store/events.h"

#include <algorithm>
#include <chrono>
#include <iterator>
#include <utility>
#include <vector>

#include "sidecar/base/identifiers.h"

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

/// Events are indexed by the time in their ID. It follows `created_at`, by far less than this.
constexpr std::chrono::days max_event_id_skew{1};

/// A page's IDs lie between these two.
struct EventIdRange {
    std::string above;
    std::string below;
};

EventIdRange id_range_of(const EventFilter& filter, const PageRequest& page) {
    // A first page starts from a letter that sorts after every event's ID.
    EventIdRange range{.above = "", .below = page.after.empty() ? "z" : page.after};
    if (filter.since) {
        range.above = identifier_bound(event_id_prefix, *filter.since - max_event_id_skew);
    }
    if (filter.until) {
        range.below = std::min(
            range.below, identifier_bound(event_id_prefix, *filter.until + max_event_id_skew));
    }
    return range;
}

/// The column whose index should leave the fewest events to read.
std::string_view leading_column(const EventFilter& filter) {
    if (!filter.subject.empty()) {
        return "subject";
    }
    return filter.action.empty() || filter.actor.starts_with("mem_") ? "actor" : "action";
}

/// For a filter with a whole action, or none.
std::vector<Event> matching_events(const Transaction& transaction, const EventFilter& filter,
                                   const PageRequest& page) {
    const EventIdRange range = id_range_of(filter, page);
    std::vector<Parameter> values{page.rows_to_read(), range.above, range.below,
                                  filter.since.value_or(Time::min()),
                                  filter.until.value_or(Time::max())};
    std::string where = "WHERE id > $2 AND id < $3 AND created_at >= $4 AND created_at < $5";
    const auto require = [&](std::string_view column, const std::string& value, bool by_index) {
        if (!value.empty()) {
            values.emplace_back(value);
            // SQLite has no statistics to choose an index by, so the others are hidden from it.
            where.append(" AND ").append(column).append(by_index ? " = $" : " || '' = $");
            where.append(std::to_string(values.size()));
        }
    };
    const std::string_view leading = leading_column(filter);
    require("shown_to", filter.reader.text(), leading != "subject");
    require("subject", filter.subject, true);
    require("actor", filter.actor, leading == "actor");
    require("action", filter.action, leading == "action");
    return transaction.all(events_query(where + " ORDER BY id DESC LIMIT $1"), Parameters(values),
                           read_event);
}

/// The whole actions that a filter's action stands for. Each is one step through the index.
std::vector<std::string> actions_named(const Transaction& transaction, const std::string& action) {
    if (!action.ends_with('.')) {
        return {action};
    }
    const auto following = [&](const std::string& last) {
        return transaction.one(
            "SELECT action FROM events WHERE action > $1 ORDER BY action LIMIT 1", {last},
            [](const Row& row) { return row.copy(0); });
    };
    std::vector<std::string> actions;
    for (auto next = following(action); next && next->starts_with(action);
         next = following(*next)) {
        actions.push_back(*next);
    }
    return actions;
}

}  // namespace

void insert_event(WriteTransaction& transaction, const Event& event) {
    transaction.execute(
        "INSERT INTO events (id, organization_id, shown_to, actor, action, subject, details, "
        "created_at) VALUES ($1, $2, $2, $3, $4, $5, $6, $7)",
        {event.id, event.organization, event.actor, event.action, event.subject, event.details,
         event.created_at});
}

Page<Event> select_events(const Transaction& transaction, const EventFilter& filter,
                          const PageRequest& page) {
    // An index is in order of time only within one action, so a prefix merges a page of each.
    std::vector<Event> rows;
    EventFilter part = filter;
    for (std::string& action : actions_named(transaction, filter.action)) {
        part.action = std::move(action);
        std::ranges::move(matching_events(transaction, part, page), std::back_inserter(rows));
    }
    std::ranges::sort(
        rows, [](const Event& one, const Event& other) { return one.id.text() > other.id.text(); });
    rows.resize(std::min(rows.size(), page.limit + 1));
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
