#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "sidecar/base/json.h"
#include "sidecar/domains/ownership.h"
#include "sidecar/domains/proof.h"
#include "sidecar/operations/context.h"
#include "sidecar/store/challenges.h"
#include "sidecar/store/organizations.h"

namespace redirect_guard {

enum class ChallengeStatus : std::uint8_t { pending, verified, expired };

/// A challenge, as its owner sees it.
struct ChallengeReport {
    Challenge challenge;
    ChallengeStatus status;
    ProofRecord record;
    /// The other organization that holds the name.
    std::optional<Organization> conflict;
    /// What DNS said, if it was asked.
    std::optional<Proof> proof{};
    /// The challenge's settings, as the API shows them.
    Json::Members settings{};
};

/// How much of what was entered is claimed: its registrable domain, or just its host.
enum class ClaimScope : bool { domain, host };

/// The name to claim, or `APEX_INVALID`.
[[nodiscard]] DomainName name_to_claim(const Services& services, std::string_view entry,
                                       ClaimScope scope);

/// What `start_challenge` would be for.
struct ClaimPreview {
    DomainName name;
    std::optional<Organization> conflict;
    /// The caller's own claim on the name, unless that is downgraded.
    std::optional<DomainId> held;
};

[[nodiscard]] ClaimPreview preview_claim(const Context& context, std::string_view entry,
                                         ClaimScope scope);

/// Starts a challenge for the name, or returns the pending one. That takes on the `settings`
/// that are given, and keeps its others.
ChallengeReport start_challenge(const Context& context, std::string_view entry,
                                ClaimScope scope = ClaimScope::domain, SettingValues settings = {});

/// Starts a challenge with a new token for one of the caller's domains, in place of any other.
/// The domain keeps its present token until this one is verified.
ChallengeReport regenerate_challenge(const Context& context, const DomainId& id);
/// Replaces an unfinished challenge by one with the same name and settings. Its ID is new too, so
/// that a look-up under way for the old token cannot complete it.
ChallengeReport regenerate_challenge(const Context& context, const ChallengeId& id);

/// Looks for the record. Only success uses the challenge up.
Acquisition verify_challenge(const Context& context, const ChallengeId& id,
                             bool acknowledge_takeover);

/// Looks for the record too, but reports a miss or a conflict instead of failing. It completes the
/// challenge only for an owner, and never takes a domain over.
ChallengeReport poll_challenge(const Context& context, const ChallengeId& id);

/// Completes the challenge as an owner's poll would, with one look-up if the record is missing. It
/// gives that look-up's outcome: nothing if the challenge has ended or would be a takeover. It
/// throws `Failure` if the challenge goes meanwhile.
std::optional<ProofOutcome> look_in_background(const Services& services,
                                               const Challenge& challenge);

Challenge cancel_challenge(const Context& context, const ChallengeId& id);

/// Deletes one batch of challenges that expired long ago. Says whether more may be left.
bool prune_challenges(const Services& services);

/// The domains and the unfinished challenges of one stretch of the alphabet.
struct Claims {
    std::vector<Domain> domains;
    /// Of each domain, as it was at the same moment.
    std::vector<Json::Members> descriptions;
    std::vector<ChallengeReport> challenges;
    std::optional<std::string> next;
};

struct ClaimFilter {
    /// With a status, no challenge is listed.
    DomainFilter domains{};
    bool only_challenges = false;
};

[[nodiscard]] Claims list_claims(const Context& context, const PageRequest& page,
                                 const ClaimFilter& filter = {});
[[nodiscard]] Page<ChallengeReport> list_challenges(const Context& context,
                                                    const PageRequest& page);

/// Throws `limit_reached` unless there is room for one more challenge, for the domain that it
/// would add, and for those that the other pending ones would.
void require_room_for_challenge(const WriteTransaction& transaction,
                                const OrganizationId& organization, const DomainName& name,
                                Time now);

}  // namespace redirect_guard
