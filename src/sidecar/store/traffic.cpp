#include "sidecar/store/traffic.h"

#include <chrono>
#include <initializer_list>
#include <vector>

#include "sidecar/store/bulk_rows.h"
#include "sidecar/store/limits.h"
#include "sidecar/store/settings.h"

namespace redirect_guard {
namespace {

using TrafficColumns = std::initializer_list<std::string_view>;

std::string merged_columns(std::string_view table, TrafficColumns counts, TrafficColumns times) {
    std::string clauses;
    for (const std::string_view column : counts) {
        clauses.append(clauses.empty() ? "" : ", ").append(summed_column(table, column));
    }
    for (const std::string_view column : times) {
        clauses.append(", ").append(later_column(table, column));
    }
    return clauses;
}

}  // namespace

std::string summed_column(std::string_view table, std::string_view column) {
    const std::string sum =
        std::string(table).append(".").append(column).append(" + excluded.").append(column);
    const std::string most = std::to_string(max_stored_count);
    return std::string(column) + " = CASE WHEN " + sum + " < " + most + " THEN " + sum + " ELSE " +
           most + " END";
}

std::string later_column(std::string_view table, std::string_view column) {
    const std::string stored = std::string(table).append(".").append(column);
    const std::string added = std::string("excluded.").append(column);
    return std::string(column) + " = CASE WHEN " + added + " > COALESCE(" + stored + ", 0) THEN " +
           added + " ELSE " + stored + " END";
}

void add_traffic(WriteTransaction& transaction, const TrafficAdditions& additions) {
    static const std::string after =
        ") AS added WHERE EXISTS (SELECT 1 FROM organizations WHERE id = column1) "
        "ON CONFLICT (organization_id) DO UPDATE SET " +
        merged_columns("organization_traffic", {"allowed", "refused", "not_judged"},
                       {"last_allowed_at", "last_not_judged_at", "last_unlisted_refusal_at"});
    std::vector<Parameter> values;
    for (const auto& [organization, added] : additions) {
        values.insert(values.end(), {organization, added.allowed, added.refused, added.not_judged,
                                     added.first_seen_at, added.last_allowed_at,
                                     added.last_not_judged_at, added.last_unlisted_refusal_at});
    }
    run_in_bulk(transaction,
                {"INSERT INTO organization_traffic (organization_id, allowed, refused, not_judged, "
                 "first_seen_at, last_allowed_at, last_not_judged_at, last_unlisted_refusal_at) "
                 "SELECT column1, column2, column3, column4, column5, NULLIF(column6, 0), "
                 "NULLIF(column7, 0), NULLIF(column8, 0) FROM (",
                 after, 8},
                values);
}

void add_to_traffic_hour(WriteTransaction& transaction, Time time, const HourAddition& addition) {
    static const std::string sql =
        "INSERT INTO traffic_hours (hour, allowed, refused, not_judged, refused_unattributed, "
        "last_loss_at) VALUES ($1, $2, $3, $4, $5, NULLIF($6, 0)) "
        "ON CONFLICT (hour) DO UPDATE SET " +
        merged_columns("traffic_hours",
                       {"allowed", "refused", "not_judged", "refused_unattributed"},
                       {"last_loss_at"});
    const Time hour = std::chrono::floor<std::chrono::hours>(time);
    transaction.execute(sql, {hour, addition.allowed, addition.refused, addition.not_judged,
                              addition.refused_unattributed, addition.last_loss_at});
}

void record_feedback_loss(WriteTransaction& transaction, Time time) {
    add_to_traffic_hour(transaction, time, {.last_loss_at = time});
}

void delete_traffic_hours_before(WriteTransaction& transaction, Time time) {
    transaction.execute("DELETE FROM traffic_hours WHERE hour < $1", {time});
}

std::optional<Time> feedback_read_at(const Transaction& transaction) {
    return transaction.one(
        "SELECT CAST(value AS BIGINT) FROM settings WHERE name = 'feedback_read_at'", {},
        [](const Row& row) { return row.time(0); });
}

void save_feedback_read_at(WriteTransaction& transaction, Time time) {
    save_setting(transaction, "feedback_read_at", std::to_string(time.time_since_epoch().count()));
}

void note_first_feedback(WriteTransaction& transaction, Time time) {
    transaction.execute(
        "INSERT INTO settings (name, value) VALUES ('feedback_since', $1) "
        "ON CONFLICT (name) DO NOTHING",
        {std::to_string(time.time_since_epoch().count())});
}

}  // namespace redirect_guard
