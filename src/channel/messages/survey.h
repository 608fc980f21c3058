#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "channel/messages/messages.h"
#include "channel/redis/redis.h"

namespace redirect_guard {

/// Every head that Redis holds. The first installation to come publishes in the common place, where
/// every release looks. Any other publishes in a place of its own, and joins the roster.
struct Survey {
    /// The common place's first.
    std::vector<SignedHead> heads;
    std::vector<InstallationId> roster;
    /// Why the common place has no head, if it has none.
    std::string vacancy;

    /// Null if there is none.
    [[nodiscard]] const SignedHead* head_at(Place place) const;
};

/// `first` is sent ahead, in the same round trip. Only a roster with names in it costs a second.
Survey take_survey(Redis& redis, std::vector<Command> first = {});

/// Adds `id` to the roster. A write that loses a race is made again at the next heartbeat.
Command enroll(const Redis& redis, std::vector<InstallationId> roster, InstallationId id);

/// Whether no sidecar has vouched for something since `time`. Both are in milliseconds since 1970.
bool is_silent(std::int64_t time, std::int64_t now);

/// Whether another installation's head is worth the operator's attention. One that has fallen
/// silent still is while it has the common place, which a new edge may follow.
bool is_company(const SignedHead& other, std::int64_t now);

/// The head of `own` installation, which `signer` signs for, in whichever place it is.
bool is_head_of(const SignedHead& head, const Installation& own,
                const std::optional<PublicKey>& signer, std::int64_t now);

/// Such as "installation 1f0c..., installation 77ab...".
std::string names_of(const std::vector<InstallationId>& installations);

}  // namespace redirect_guard
