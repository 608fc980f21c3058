#include "sidecar/store/challenges.h"

#include <algorithm>
#include <array>

#include "sidecar/store/search.h"

namespace redirect_guard {
namespace {

/// In the order of `ChallengeState`.
constexpr std::array<std::string_view, 3> state_names{"pending", "found_by_poll", "used"};

ChallengeState state_named(std::string_view name) {
    const auto* found = std::find(state_names.begin(), state_names.end(), name);
    return found == state_names.end() ? ChallengeState::used
                                      : static_cast<ChallengeState>(found - state_names.begin());
}

std::string challenges_query(std::string_view clauses) {
    return "SELECT id, organization_id, name, token, state, domain_id, created_at, expires_at, "
           "label, next_look_at, settings FROM challenges " +
           std::string(clauses);
}

Challenge read_challenge(const Row& row) {
    return {.id = row.copy<ChallengeId>(0),
            .organization = row.copy<OrganizationId>(1),
            .name = row.copy<DomainName>(2),
            .token = row.copy<ChallengeToken>(3),
            .state = state_named(row.text(4)),
            .domain = row.is_null(5) ? std::nullopt : std::optional(row.copy<DomainId>(5)),
            .created_at = row.time(6),
            .expires_at = row.time(7),
            .label = row.is_null(8) ? std::nullopt : std::optional(row.copy(8)),
            .next_look_at = row.optional_time(9),
            .settings = row.is_null(10) ? SettingValues() : decode_settings(row.text(10))};
}

}  // namespace

std::optional<Challenge> find_challenge(const Transaction& transaction,
                                        const OrganizationId& organization, const ChallengeId& id) {
    return transaction.one(challenges_query("WHERE id = $2 AND organization_id = $1"),
                           {organization, id}, read_challenge);
}

std::optional<Challenge> find_challenge(const Transaction& transaction,
                                        const OrganizationId& organization,
                                        const DomainName& name) {
    return transaction.one(challenges_query("WHERE organization_id = $1 AND name = $2"),
                           {organization, name}, read_challenge);
}

Page<Challenge> select_pending_challenges(const Transaction& transaction,
                                          const OrganizationId& organization,
                                          const PageRequest& page, std::string_view search) {
    auto rows = transaction.all(challenges_query("WHERE organization_id = $1 AND state = 'pending' "
                                                 "AND name > $2 AND name LIKE $3 ESCAPE '!' "
                                                 "ORDER BY name LIMIT $4"),
                                {organization, page.after, containing(search), page.rows_to_read()},
                                read_challenge);
    return page_of(std::move(rows), page, &Challenge::name);
}

std::vector<Challenge> select_due_challenges(const Transaction& transaction, Time now,
                                             std::int64_t most) {
    return transaction.all(
        challenges_query("WHERE next_look_at <= $1 ORDER BY next_look_at LIMIT $2"), {now, most},
        read_challenge);
}

void save_challenge(WriteTransaction& transaction, const Challenge& challenge) {
    transaction.execute(
        "INSERT INTO challenges (id, organization_id, name, token, state, domain_id, created_at, "
        "expires_at, label, next_look_at, settings) "
        "VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11) "
        "ON CONFLICT (organization_id, name) DO UPDATE SET id = $1, token = $4, state = $5, "
        "domain_id = $6, created_at = $7, expires_at = $8, label = $9, next_look_at = $10, "
        "settings = $11",
        {challenge.id, challenge.organization, challenge.name, challenge.token,
         state_names.at(static_cast<std::size_t>(challenge.state)), challenge.domain,
         challenge.created_at, challenge.expires_at, challenge.label, challenge.next_look_at,
         encode_settings(challenge.settings)});
}

void end_looks_at_expired(WriteTransaction& transaction, Time now) {
    transaction.execute(
        "UPDATE challenges SET next_look_at = NULL WHERE next_look_at <= $1 AND expires_at <= $1",
        {now});
}

void delete_challenge(WriteTransaction& transaction, const ChallengeId& id) {
    transaction.execute("DELETE FROM challenges WHERE id = $1", {id});
}

std::size_t delete_challenges_expired_before(WriteTransaction& transaction, Time cutoff,
                                             std::int64_t most) {
    std::size_t deleted = 0;
    transaction.connection().run(
        "DELETE FROM challenges WHERE id IN "
        "(SELECT id FROM challenges WHERE expires_at < $1 LIMIT $2) RETURNING id",
        {cutoff, most}, [&](const Row& /*row*/) { ++deleted; });
    return deleted;
}

}  // namespace redirect_guard
