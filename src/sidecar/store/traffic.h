#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>

#include "sidecar/store/store.h"

namespace redirect_guard {

// What the edges have counted. In these additions, a time of 0 means never.

struct TrafficAddition {
    std::int64_t allowed = 0;
    std::int64_t refused = 0;
    std::int64_t not_judged = 0;
    Time first_seen_at{};
    Time last_allowed_at{};
    Time last_not_judged_at{};
    /// Of a refusal that has no row in `refusals`.
    Time last_unlisted_refusal_at{};
};

struct HourAddition {
    std::int64_t allowed = 0;
    std::int64_t refused = 0;
    std::int64_t not_judged = 0;
    std::int64_t refused_unattributed = 0;
    Time last_loss_at{};
};

using TrafficAdditions = std::map<OrganizationId, TrafficAddition>;

/// Passes over organizations that do not exist.
void add_traffic(WriteTransaction& transaction, const TrafficAdditions& additions);
/// To the hour in which `time` lies.
void add_to_traffic_hour(WriteTransaction& transaction, Time time, const HourAddition& addition);
void record_feedback_loss(WriteTransaction& transaction, Time time);
void delete_traffic_hours_before(WriteTransaction& transaction, Time time);

/// When a sidecar last took reports, or found that there were none. Nothing before the first.
[[nodiscard]] std::optional<Time> feedback_read_at(const Transaction& transaction);
void save_feedback_read_at(WriteTransaction& transaction, Time time);
/// Only the first call counts.
void note_first_feedback(WriteTransaction& transaction, Time time);

/// For an upsert: adds the new row's `column` to the table's, up to `max_stored_count`.
[[nodiscard]] std::string summed_column(std::string_view table, std::string_view column);
/// Likewise, keeps the later of two times.
[[nodiscard]] std::string later_column(std::string_view table, std::string_view column);

}  // namespace redirect_guard
