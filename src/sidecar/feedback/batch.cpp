#include "sidecar/feedback/batch.h"

#include <algorithm>
#include <chrono>
#include <vector>

#include "sidecar/base/identifiers.h"
#include "sidecar/feedback/limits.h"

namespace redirect_guard {
namespace {

/// A report of another run can be older only if Redis has gone back to an earlier state.
bool repeats(const KnownEdge& known, const KnownEdge& heard) {
    return heard.run == known.run ? heard.sequence <= known.sequence
                                  : heard.heard_at < known.heard_at;
}

/// Whether no report can have come between the two.
bool follows(const KnownEdge& known, const KnownEdge& heard) {
    return heard.run == known.run ? heard.sequence == known.sequence + 1
                                  : known.stopped && heard.sequence == 1;
}

void move_up(Time& latest, Time time) {
    latest = std::max(latest, time);
}

}  // namespace

ReportOutcome ReportBatch::add(const ReceivedReport& report) {
    const KnownEdge& heard = report.edge;
    const auto known = edges_.find(heard.id);
    const bool is_new = known == edges_.end();
    if (!is_new && repeats(known->second, heard)) {
        return ReportOutcome::repeated;
    }
    if (report.lost || (is_new ? heard.sequence != 1 : !follows(known->second, heard))) {
        add_loss(heard.heard_at);
    }
    if (is_new && !make_room_for_edge()) {
        add_loss(heard.heard_at);
        return ReportOutcome::too_many_edges;
    }
    edges_.insert_or_assign(heard.id, heard);
    touched_edges_.insert(heard.id);
    first_report_at_ = std::min(first_report_at_, heard.heard_at);
    hour_at(heard.heard_at);
    add_contents(report);
    return ReportOutcome::taken;
}

void ReportBatch::add_loss(Time time) {
    move_up(hour_at(time).last_loss_at, time);
}

bool ReportBatch::has_loss() const {
    return std::ranges::any_of(hours_,
                               [](const auto& hour) { return hour.second.last_loss_at != Time(); });
}

bool ReportBatch::make_room_for_edge() {
    if (edges_.size() < feedback_limits::max_edges) {
        return true;
    }
    const auto stopped =
        std::ranges::find_if(edges_, [](const auto& edge) { return edge.second.stopped; });
    if (stopped == edges_.end()) {
        return false;
    }
    touched_edges_.insert(stopped->first);
    edges_.erase(stopped);
    return true;
}

HourAddition& ReportBatch::hour_at(Time time) {
    return hours_[std::chrono::floor<std::chrono::hours>(time)];
}

TrafficAddition& ReportBatch::traffic_of(const OrganizationId& organization, Time time) {
    return traffic_.try_emplace(organization, TrafficAddition{.first_seen_at = time}).first->second;
}

void ReportBatch::add_counts(const ReceivedTraffic& counts, Time time) {
    HourAddition& hour = hour_at(time);
    hour.allowed += counts.allowed;
    hour.not_judged += counts.not_judged;
    if (counts.organization.empty()) {
        hour.refused_unattributed += counts.refused;
        move_up(hour.last_loss_at, counts.not_judged > 0 ? time : Time());
        return;
    }
    hour.refused += counts.refused;
    TrafficAddition& traffic = traffic_of(counts.organization, time);
    traffic.allowed += counts.allowed;
    traffic.refused += counts.refused;
    traffic.not_judged += counts.not_judged;
    move_up(traffic.last_allowed_at, counts.allowed > 0 ? time : Time());
    move_up(traffic.last_not_judged_at, counts.not_judged > 0 ? time : Time());
}

/// False if the organization has as many in this batch as it could keep.
bool ReportBatch::add_details(const StoredRefusal& refusal) {
    RefusalKey key{refusal.organization, refusal.host, refusal.field, refusal.reason};
    if (const auto found = refusals_.find(key); found != refusals_.end()) {
        StoredRefusal& sum = found->second;
        sum.origin = refusal.origin;
        sum.path = refusal.path;
        sum.enforced = refusal.enforced;
        sum.count += refusal.count;
        move_up(sum.last_at, refusal.last_at);
        return true;
    }
    if (++distinct_refusals_[refusal.organization] > feedback_limits::refusals_per_organization) {
        return false;
    }
    refusals_.emplace(std::move(key), refusal);
    return true;
}

void ReportBatch::add_contents(const ReceivedReport& report) {
    const Time time = report.edge.heard_at;
    std::map<OrganizationId, std::int64_t> unlisted;
    for (const ReceivedTraffic& counts : report.traffic) {
        add_counts(counts, time);
        if (counts.refused > 0 && !counts.organization.empty()) {
            unlisted[counts.organization] += counts.refused;
        }
    }
    for (const StoredRefusal& refusal : report.refusals) {
        if (add_details(refusal)) {
            unlisted[refusal.organization] -= refusal.count;
        }
    }
    for (const auto& [organization, count] : unlisted) {
        move_up(traffic_of(organization, time).last_unlisted_refusal_at, count > 0 ? time : Time());
    }
}

void ReportBatch::save_refusals(WriteTransaction& transaction) {
    using namespace feedback_limits;
    std::vector<StoredRefusal> refusals;
    for (auto& [key, refusal] : refusals_) {
        refusal.id = RefusalId(new_identifier("ref_"));
        refusals.push_back(std::move(refusal));
    }
    const std::set<OrganizationId> grown = add_refusals(transaction, refusals);
    if (grown.empty()) {
        return;
    }
    const std::int64_t keep = count_refusals(transaction) > crowded_refusals
                                  ? refusals_per_organization_when_crowded
                                  : refusals_per_organization;
    for (const StoredRefusal& evicted : evict_refusals(transaction, grown, keep)) {
        move_up(traffic_of(evicted.organization, evicted.last_at).last_unlisted_refusal_at,
                evicted.last_at);
    }
}

void ReportBatch::save(WriteTransaction& transaction) && {
    for (const KnownEdgeId& id : touched_edges_) {
        if (const auto edge = edges_.find(id); edge != edges_.end()) {
            save_known_edge(transaction, edge->second);
        } else {
            delete_known_edge(transaction, id);
        }
    }
    if (!touched_edges_.empty()) {
        note_first_feedback(transaction, first_report_at_);
    }
    save_refusals(transaction);
    add_traffic(transaction, traffic_);
    for (const auto& [hour, addition] : hours_) {
        add_to_traffic_hour(transaction, hour, addition);
    }
}

}  // namespace redirect_guard
