#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>

#include "sidecar/store/domains.h"

namespace redirect_guard {

using ChallengeId = Name<struct ChallengeIdTag>;

enum class ChallengeState : std::uint8_t {
    pending,
    /// A poll completed it. A call to verify, which may have raced with that poll, still succeeds.
    found_by_poll,
    used,
};

/// An organization has one challenge a name, at most.
struct Challenge {
    ChallengeId id;
    OrganizationId organization;
    DomainName name;
    ChallengeToken token;
    ChallengeState state = ChallengeState::pending;
    /// What it proved. The challenge goes when that domain does.
    std::optional<DomainId> domain{};
    Time created_at;
    Time expires_at;
    /// `dns.label` when it was started. One from an earlier release has none, and follows that.
    std::optional<std::string> label{};
};

[[nodiscard]] std::optional<Challenge> find_challenge(const Transaction& transaction,
                                                      const OrganizationId& organization,
                                                      const ChallengeId& id);
[[nodiscard]] std::optional<Challenge> find_challenge(const Transaction& transaction,
                                                      const OrganizationId& organization,
                                                      const DomainName& name);
/// By name, expired ones included.
[[nodiscard]] Page<Challenge> select_pending_challenges(const Transaction& transaction,
                                                        const OrganizationId& organization,
                                                        const PageRequest& page,
                                                        std::string_view search);

/// Replaces the organization's challenge for the same name, if there is one.
void save_challenge(WriteTransaction& transaction, const Challenge& challenge);
void delete_challenge(WriteTransaction& transaction, const ChallengeId& id);
/// Deletes up to `most` of those that expired before `cutoff`, and says how many.
std::size_t delete_challenges_expired_before(WriteTransaction& transaction, Time cutoff,
                                             std::int64_t most);

}  // namespace redirect_guard
