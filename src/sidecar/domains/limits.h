#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>

namespace redirect_guard {

inline constexpr std::int64_t max_domains_per_organization = 100'000;
inline constexpr std::int64_t max_pending_challenges_per_organization = 1'000;
inline constexpr std::int64_t max_patterns_per_domain = 25'000;
inline constexpr std::int64_t max_patterns_per_organization = 500'000;
/// For each organization, and again for the grants to everyone. A change sends the edge all of
/// them.
inline constexpr std::int64_t max_grants_per_grantee = 5'000;
inline constexpr std::size_t max_grant_note_bytes = 1024;

inline constexpr std::size_t max_profile_field_bytes = 1024;
inline constexpr std::size_t challenge_token_random_bytes = 16;

/// After this long, SERVFAIL is taken to be the zone's lasting state, and counts as a miss.
inline constexpr std::chrono::days max_zone_failure{7};

/// "Lately rechecked" means the latest so many organizations.
inline constexpr std::size_t max_surveyed_organizations = 1'000;
/// Fewer losses than this are no mass loss, unless they are all there are.
inline constexpr std::size_t min_mass_loss = 10;
inline constexpr std::size_t min_total_loss = 3;
/// So many newly missing organizations in a row pull the brake, whatever their share.
inline constexpr std::size_t missing_run_length = 20;

/// A pending challenge's record is looked for again after this share of its age, within these
/// bounds.
inline constexpr int challenge_age_per_look_interval = 10;
inline constexpr std::chrono::milliseconds min_challenge_look_interval = std::chrono::minutes(1);
inline constexpr std::chrono::milliseconds max_challenge_look_interval = std::chrono::hours(1);

/// How long an expired challenge is kept, so that a late caller is told that it expired.
inline constexpr std::chrono::days expired_challenge_retention{30};

}  // namespace redirect_guard
