#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "sidecar/operations/audit_log.h"
#include "sidecar/rollout/readiness.h"
#include "sidecar/store/page.h"
#include "sidecar/store/rollout.h"
#include "sidecar/store/store.h"

namespace redirect_guard {

// These take no `Context`, so that the `rollout` command can call them without a server's parts.

struct RolloutCounts {
    std::int64_t ready = 0;
    std::int64_t not_ready = 0;
    std::int64_t silent = 0;
    std::int64_t enforced = 0;
};

struct RolloutOverview {
    RolloutCounts counts;
    std::optional<Doubt> doubt;
    std::optional<Batch> last_batch;
    std::vector<ChartedHour> hours;
};

[[nodiscard]] RolloutOverview survey_rollout(Store& store, Window window, Time now);

/// Where an organization that is in `report` stands.
struct Assessment : Conduct {
    Finding finding = Finding::no_traffic;
    std::string message{};
};

/// By ID. With no `wanted`, all that are in `report`.
[[nodiscard]] Page<Assessment> list_assessments(Store& store, Window window, Time now,
                                                std::optional<Readiness> wanted,
                                                const PageRequest& page);

struct Enforced {
    /// Nothing if nobody was ready.
    std::optional<Batch> batch;
    std::optional<Doubt> doubt;
};

/// Judges everyone and enforces those who are ready, in one transaction.
Enforced enforce_ready(Store& store, const std::string& actor, Window window,
                       const std::function<Time()>& now);

/// Puts back in `report` those who are still in the batch, which by default is the latest.
Batch revert_batch(Store& store, const Author& author, const std::optional<BatchId>& id);

}  // namespace redirect_guard
