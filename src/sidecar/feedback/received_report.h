#pragma once

#include <cstdint>
#include <vector>

#include "redirect_guard/feedback_inbox.h"
#include "redirect_guard/result.h"
#include "sidecar/store/edges.h"
#include "sidecar/store/refusals.h"

namespace redirect_guard {

struct ReceivedTraffic {
    /// Empty for requests of no known caller.
    OrganizationId organization;
    std::int64_t allowed = 0;
    std::int64_t refused = 0;
    std::int64_t not_judged = 0;
};

/// An edge's report, with everything in it within the limits. Nothing shows that it is true.
struct ReceivedReport {
    KnownEdge edge{};
    /// The edge had to drop some counts.
    bool lost = false;
    std::vector<ReceivedTraffic> traffic{};
    /// Without IDs. One that cannot be read is left out, and is still counted in `traffic`.
    std::vector<StoredRefusal> refusals{};
};

/// A problem's message holds nothing of the report.
[[nodiscard]] Result<ReceivedReport> read_received_report(const InboxEntry& entry);

}  // namespace redirect_guard
