#pragma once

#include <cstdint>
#include <functional>
#include <optional>

#include "sidecar/store/organizations.h"
#include "sidecar/store/patterns.h"

namespace redirect_guard {

struct Inventory {
    std::int64_t schema = 0;
    std::int64_t organizations = 0;
    std::int64_t active_domains = 0;
    std::int64_t downgraded_domains = 0;
    std::int64_t patterns = 0;
    std::int64_t grants = 0;
    std::int64_t keys = 0;
    std::int64_t pending_challenges = 0;
};

[[nodiscard]] Inventory take_inventory(const Transaction& transaction, Time now);

/// Reads a page at a time, in order of ID.
void for_each_organization(const Transaction& transaction,
                           const std::function<void(const Organization&)>& visit);
/// Likewise, in order of name.
void for_each_domain_of(const Transaction& transaction, const OrganizationId& organization,
                        const std::function<void(const Domain&)>& visit);

/// `visit` must not use the transaction.
void for_each_active_name(const Transaction& transaction,
                          const std::function<void(const DomainName&)>& visit);

}  // namespace redirect_guard
