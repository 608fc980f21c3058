#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "redirect_guard/names.h"
#include "sidecar/store/store.h"

namespace redirect_guard {

// The brake watches each domain that is active and rechecked, until its loss is confirmed.

/// An organization that has such a domain.
struct WatchedOrganization {
    Time watched_since{};
    /// When its latest look-up began.
    std::optional<Time> rechecked_at{};
    /// Whether any of those domains is in doubt.
    bool missing = false;
    /// Whether its latest look-up saw the record, as it may though another domain is in doubt.
    bool last_seen = false;
};

/// For an organization that has gained a watched domain without a look-up.
void watch_organization(WriteTransaction& transaction, const OrganizationId& organization,
                        Time now);
/// For one whose watched domain has been looked up. It does nothing if the organization is gone.
void note_recheck(WriteTransaction& transaction, const OrganizationId& organization, Time begun,
                  bool seen);

/// The most recently rechecked first, and those never rechecked last.
[[nodiscard]] std::vector<WatchedOrganization> select_watched_organizations(
    const Transaction& transaction, std::size_t most);

/// Nothing unless the brake holds.
[[nodiscard]] std::optional<Time> brake_held_since(const Transaction& transaction);
void save_brake(WriteTransaction& transaction, std::optional<Time> held_since);

/// Confirms the loss of each domain that is in doubt, or that may be because it has not been
/// looked up since `pulled`. The latter fall due `now`, unless their owners have been warned.
void confirm_losses(WriteTransaction& transaction, Time pulled, Time now);

}  // namespace redirect_guard
