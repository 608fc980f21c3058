#pragma once

#include <chrono>
#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "sidecar/domains/proof.h"
#include "sidecar/operations/context.h"
#include "sidecar/store/domains.h"

namespace redirect_guard {

/// A domain as it was when claimed, and what DNS has said since.
struct Recheck {
    Domain domain;
    /// Nothing if DNS was not asked.
    std::optional<Proof> proof{};
    Time claimed_at{};
};

/// Takes domains that are due, and keeps other sidecars off them for `lease`. The lease only saves
/// work: if two do look at one domain, the second result finds the row changed and is dropped.
[[nodiscard]] std::vector<Recheck> claim_rechecks(const Services& services, std::size_t most,
                                                  std::chrono::milliseconds lease);

/// Looks for the record and, if DNS answers, for an address. It makes no use of the database.
[[nodiscard]] Proof look_for_record(const Services& services, const Domain& domain);

/// Applies the results and ends the leases, in one transaction. A domain that has no result, or
/// that changed meanwhile, is left as it is. The brake hears of every result before a miss counts.
void finish_rechecks(const Services& services, std::span<const Recheck> rechecks);

/// Brings forward one batch of the rechecks that lie more than an interval ahead, as they do once
/// the interval is shortened. Says whether more may be left.
bool advance_distant_rechecks(const Services& services);

/// Looks at DNS at an owner's request, for an address alone if DNS has no say over the domain.
Recheck check_domain_now(const Context& context, const DomainId& id);

}  // namespace redirect_guard
