#pragma once

#include <cstdint>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "sidecar/store/page.h"
#include "sidecar/store/store.h"

namespace redirect_guard {

using RefusalId = Name<struct RefusalIdTag>;

/// All the refusals that share an organization, a host, a field and a reason.
struct StoredRefusal {
    RefusalId id{};
    OrganizationId organization{};
    std::string host{};
    std::string field{};
    std::string reason{};
    /// These three are of the latest. The origin is `scheme://host[:port]`, `scheme:` or empty.
    std::string origin{};
    std::string path{};
    bool enforced = false;
    std::int64_t count = 0;
    Time first_at{};
    Time last_at{};
};

/// Of one organization, or else of all. Those first seen latest come first.
[[nodiscard]] Page<StoredRefusal> select_refusals(const Transaction& transaction,
                                                  const std::optional<OrganizationId>& organization,
                                                  const PageRequest& page);
[[nodiscard]] std::optional<StoredRefusal> find_refusal(const Transaction& transaction,
                                                        const OrganizationId& organization,
                                                        const RefusalId& id);
[[nodiscard]] std::int64_t count_refusals(const Transaction& transaction);

/// Adds each to its row, and passes over organizations that do not exist. No two may share a row.
/// Returns the organizations that gained one.
std::set<OrganizationId> add_refusals(WriteTransaction& transaction,
                                      const std::vector<StoredRefusal>& refusals);
/// Leaves each organization the `keep` that were seen last, and returns the others.
std::vector<StoredRefusal> evict_refusals(WriteTransaction& transaction,
                                          const std::set<OrganizationId>& organizations,
                                          std::int64_t keep);
void delete_refusal(WriteTransaction& transaction, const RefusalId& id);
/// Deletes up to `most` of those last seen before `time`, and says how many.
std::int64_t delete_refusals_before(WriteTransaction& transaction, Time time, std::int64_t most);

}  // namespace redirect_guard
