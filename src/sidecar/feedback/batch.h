#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <set>
#include <string>
#include <tuple>
#include <utility>

#include "sidecar/feedback/received_report.h"
#include "sidecar/store/traffic.h"

namespace redirect_guard {

enum class ReportOutcome : std::uint8_t { taken, repeated, too_many_edges };

/// Reports added up in memory, so that each row is written once however many edges name it.
class ReportBatch {
public:
    explicit ReportBatch(KnownEdges edges) : edges_(std::move(edges)) {}

    /// In the order of the stream.
    ReportOutcome add(const ReceivedReport& report);
    void add_loss(Time time);

    /// How many rows saving it writes, at most.
    [[nodiscard]] std::size_t rows() const { return traffic_.size() + refusals_.size(); }
    [[nodiscard]] bool has_loss() const;

    void save(WriteTransaction& transaction) &&;

private:
    using RefusalKey = std::tuple<OrganizationId, std::string, std::string, std::string>;

    bool make_room_for_edge();
    HourAddition& hour_at(Time time);
    TrafficAddition& traffic_of(const OrganizationId& organization, Time time);
    void add_counts(const ReceivedTraffic& counts, Time time);
    bool add_details(const StoredRefusal& refusal);
    void add_contents(const ReceivedReport& report);
    void save_refusals(WriteTransaction& transaction);

    KnownEdges edges_;
    /// Those that are no longer in `edges_` are to be deleted.
    std::set<KnownEdgeId> touched_edges_;
    Time first_report_at_ = Time::max();
    std::map<Time, HourAddition> hours_;
    TrafficAdditions traffic_;
    std::map<RefusalKey, StoredRefusal> refusals_;
    std::map<OrganizationId, std::int64_t> distinct_refusals_;
};

}  // namespace redirect_guard
