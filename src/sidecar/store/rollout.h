#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "redirect_guard/names.h"
#include "sidecar/base/time.h"
#include "sidecar/store/store.h"

namespace redirect_guard {

/// What feedback has told of an organization that is in `report`.
struct Conduct {
    OrganizationId id{};
    std::string name{};
    Time created_at{};
    /// Totals, since feedback began.
    std::int64_t allowed = 0;
    std::int64_t refused = 0;
    std::optional<Time> last_allowed_at{};
    std::optional<Time> last_not_judged_at{};
    /// A refusal that was dismissed does not count.
    std::optional<Time> last_refused_at{};
    /// Of that refusal. Both are empty if it came without details.
    std::string refused_host{};
    std::string refused_reason{};
};

/// Visits up to `limit` of the organizations in `report` whose IDs follow `after`, in order.
void for_each_conduct(const Transaction& transaction, const std::string& after, std::int64_t limit,
                      const std::function<void(Conduct)>& visit);
[[nodiscard]] std::int64_t count_enforced_organizations(const Transaction& transaction);

/// The whole installation's requests in an hour.
struct HourOfTraffic {
    Time start{};
    std::int64_t allowed = 0;
    std::int64_t refused = 0;
    std::int64_t not_judged = 0;
    std::int64_t refused_unattributed = 0;
    std::optional<Time> last_loss_at{};
};

struct LastReport {
    std::string edge_name;
    Time heard_at;
};

/// What says whether the feedback is whole.
struct FeedbackHistory {
    /// When the first report came.
    std::optional<Time> since{};
    /// Of the edge that has been quiet for longest, among those that have not stopped.
    std::optional<LastReport> oldest_report{};
    /// Oldest first, and without the hours in which no edge reported.
    std::vector<HourOfTraffic> hours{};
};

[[nodiscard]] FeedbackHistory read_feedback_history(const Transaction& transaction,
                                                    Time first_hour);

using BatchId = Name<struct BatchIdTag>;

/// Organizations that were enforced together, without those whose enforcement was set since.
struct Batch {
    BatchId id;
    std::int64_t organizations = 0;
};

/// The latest that still has an organization.
[[nodiscard]] std::optional<Batch> find_last_batch(const Transaction& transaction);
void enforce_as_batch(WriteTransaction& transaction, const BatchId& batch,
                      const std::vector<OrganizationId>& organizations);
/// Puts its organizations back in `report`, and returns them.
std::vector<OrganizationId> dissolve_batch(WriteTransaction& transaction, const BatchId& batch);

}  // namespace redirect_guard
