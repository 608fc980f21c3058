#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "sidecar/store/domains.h"
#include "sidecar/store/setting_values.h"

namespace redirect_guard {

using ChallengeId = Name<struct ChallengeIdTag>;

enum class ChallengeState : std::uint8_t {
    pending,
    /// A poll or a look in the background completed it. One call to verify still succeeds.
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
    /// When its record is next looked for in the background. Nothing once no look is left.
    std::optional<Time> next_look_at{};
    /// What the domain gets when it is proved.
    SettingValues settings{};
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
/// Those whose look is due, longest overdue first.
[[nodiscard]] std::vector<Challenge> select_due_challenges(const Transaction& transaction, Time now,
                                                           std::int64_t most);

/// Replaces the organization's challenge for the same name, if there is one.
void save_challenge(WriteTransaction& transaction, const Challenge& challenge);
/// Gives up the looks at those that have expired.
void end_looks_at_expired(WriteTransaction& transaction, Time now);
void delete_challenge(WriteTransaction& transaction, const ChallengeId& id);
/// Deletes up to `most` of those that expired before `cutoff`, and says how many.
std::size_t delete_challenges_expired_before(WriteTransaction& transaction, Time cutoff,
                                             std::int64_t most);

}  // namespace redirect_guard
