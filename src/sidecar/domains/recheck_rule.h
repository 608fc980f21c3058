#pragma once

#include <chrono>
#include <cstdint>

#include "sidecar/domains/brake_rule.h"
#include "sidecar/domains/proof.h"
#include "sidecar/operations/context.h"
#include "sidecar/store/domains.h"

namespace redirect_guard {

// What one look at DNS does to a domain. Nothing here reads a clock or a database.

/// What a check did that anyone need hear of.
enum class CheckEffect : std::uint8_t { none, warned, recovered, downgraded, returned };

struct CheckedDomain {
    Domain domain;
    CheckEffect effect = CheckEffect::none;
    /// The domain is active and the check is a miss, which `after_miss` has yet to count.
    bool missed = false;
};

/// Each name has its own moment in the interval. This is its first after `now`, so domains that
/// fell due together, as after an outage, drift apart again.
[[nodiscard]] Time next_slot(const DomainName& name, Time now, std::chrono::milliseconds interval);

/// Notes what DNS said. It counts no miss, since the brake must hear of that first.
[[nodiscard]] CheckedDomain after_recheck(Domain domain, const Proof& proof, const Policy& policy,
                                          Time now);

/// Counts a miss, unless the brake holds. Until the other organizations have been heard, a miss
/// may warn the owners but brings the downgrade no nearer than that.
[[nodiscard]] CheckedDomain after_miss(Domain domain, const Survey& survey, const Policy& policy,
                                       Time now);

/// A check that an owner asked for can only help. Unless it finds the record it leaves the
/// schedule alone too, or asking often would put off the rechecks for ever.
[[nodiscard]] CheckedDomain after_requested_check(Domain domain, const Proof& proof,
                                                  const Policy& policy, Time now);

/// Whether a look-up made for `read` still speaks of `current`. What the rule does not read is
/// not compared, so an owner cannot fend off a miss by changing a setting during each look-up.
[[nodiscard]] bool is_still_as_read(const Domain& read, const Domain& current);

}  // namespace redirect_guard
