#pragma once

#include <cstdint>
#include <optional>
#include <span>

#include "channel/messages/messages.h"

namespace redirect_guard {

/// What an edge's snapshot says of the installation that it came from.
struct Allegiance {
    std::uint64_t seed;
    Version version;
    PublicKey signer;
    bool empty;
    /// When it was last known to be current, in milliseconds since 1970.
    std::int64_t confirmed_at;
};

/// Which of `heads` an edge follows; null if none. They are all signed by keys that it trusts, and
/// `has_keys` says whether that means anything. An edge with no snapshot has no allegiance.
const SignedHead* choose_head(std::span<const SignedHead> heads,
                              const std::optional<Allegiance>& held, bool has_keys,
                              std::int64_t now);

}  // namespace redirect_guard
