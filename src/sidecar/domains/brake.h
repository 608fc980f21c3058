#pragma once

#include <optional>
#include <string>

#include "sidecar/domains/brake_rule.h"
#include "sidecar/operations/context.h"

namespace redirect_guard {

// The brake on downgrades. All its state is in the database, so every sidecar obeys the same one.

/// A brake that holds, and why.
struct HeldBrake {
    Time since;
    Survey survey;
};

[[nodiscard]] std::optional<HeldBrake> find_held_brake(const Transaction& transaction,
                                                       unsigned percent);

/// What to tell the operator.
[[nodiscard]] std::string explain(const HeldBrake& brake);

/// Pulls or lifts the brake, as the latest rechecks have it.
Survey settle_brake(WriteTransaction& transaction, const Services& services);

/// Lifts the brake if its cause has gone, and otherwise returns it.
std::optional<HeldBrake> review_brake(const Services& services);

/// Takes the operator's word that the missing records are really gone, and returns the brake that
/// this lifted. If none held, nothing changes.
std::optional<HeldBrake> resume_rechecks(Store& store, unsigned percent, Time now);

}  // namespace redirect_guard
