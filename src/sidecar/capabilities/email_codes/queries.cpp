#include "sidecar/capabilities/email_codes/queries.h"

#include "sidecar/base/identifiers.h"
#include "sidecar/capabilities/email_codes/limits.h"
#include "sidecar/domains/limits.h"
#include "sidecar/store/limits.h"

namespace redirect_guard {
namespace {

constexpr std::string_view columns =
    "id, organization_id, name, address, code_digest, tries_left, domain_id, expires_at, settings";

std::string challenges_query(std::string_view clauses) {
    return "SELECT " + std::string(columns) + " FROM email_challenges " + std::string(clauses);
}

EmailChallenge challenge_in(const Row& row) {
    return {.id = row.copy<EmailChallengeId>(0),
            .organization = row.copy<OrganizationId>(1),
            .name = row.copy<DomainName>(2),
            .address = row.copy(3),
            .code_digest = row.copy(4),
            .tries_left = row.number(5),
            .domain = row.is_null(6) ? std::nullopt : std::optional(row.copy<DomainId>(6)),
            .expires_at = row.time(7),
            .settings = row.is_null(8) ? SettingValues() : decode_settings(row.text(8))};
}

}  // namespace

std::optional<EmailChallenge> find_email_challenge(const Transaction& transaction,
                                                   const OrganizationId& organization,
                                                   const EmailChallengeId& id) {
    return transaction.one(challenges_query("WHERE id = $2 AND organization_id = $1"),
                           {organization, id}, challenge_in);
}

std::optional<EmailChallenge> find_email_challenge(const Transaction& transaction,
                                                   const OrganizationId& organization,
                                                   const DomainName& name) {
    return transaction.one(challenges_query("WHERE organization_id = $1 AND name = $2"),
                           {organization, name}, challenge_in);
}

Page<EmailChallenge> select_email_challenges(const Transaction& transaction,
                                             const OrganizationId& organization,
                                             const PageRequest& page) {
    auto rows = transaction.all(challenges_query("WHERE organization_id = $1 AND name > $2 "
                                                 "AND domain_id IS NULL ORDER BY name LIMIT $3"),
                                {organization, page.after, page.rows_to_read()}, challenge_in);
    return page_of(std::move(rows), page, &EmailChallenge::name);
}

void save_email_challenge(WriteTransaction& transaction, const EmailChallenge& challenge) {
    transaction.execute(
        "INSERT INTO email_challenges (" + std::string(columns) +
            ") VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9) "
            "ON CONFLICT (organization_id, name) DO UPDATE SET id = $1, address = $4, "
            "code_digest = $5, tries_left = $6, domain_id = $7, expires_at = $8, settings = $9",
        {challenge.id, challenge.organization, challenge.name, challenge.address,
         challenge.code_digest, challenge.tries_left, challenge.domain, challenge.expires_at,
         encode_settings(challenge.settings)});
}

void delete_email_challenge(WriteTransaction& transaction, const EmailChallengeId& id) {
    transaction.execute("DELETE FROM email_challenges WHERE id = $1", {id});
}

SentCodes select_sent_codes(const Transaction& transaction, const EmailChallenge& challenge,
                            Time since) {
    const auto times = [&](const std::string& condition, Parameters parameters) {
        return transaction.all("SELECT sent_at FROM sent_codes WHERE sent_at > $1 AND " +
                                   condition + " ORDER BY sent_at DESC",
                               parameters, [](const Row& row) { return row.time(0); });
    };
    return {times("name = $2 AND organization_id = $3",
                  {since, challenge.name, challenge.organization}),
            times("name = $2", {since, challenge.name}),
            times("organization_id = $2", {since, challenge.organization})};
}

void insert_sent_code(WriteTransaction& transaction, const EmailChallenge& challenge, Time now) {
    transaction.execute(
        "INSERT INTO sent_codes (id, organization_id, name, sent_at) VALUES ($1, $2, $3, $4)",
        {new_identifier("snd_"), challenge.organization, challenge.name, now});
}

void prune_email_codes(WriteTransaction& transaction, Time now) {
    transaction.execute(
        "DELETE FROM email_challenges WHERE id IN "
        "(SELECT id FROM email_challenges WHERE expires_at < $1 LIMIT $2)",
        {now - expired_challenge_retention, max_upkeep_batch});
    transaction.execute(
        "DELETE FROM sent_codes WHERE id IN (SELECT id FROM sent_codes WHERE sent_at < $1 LIMIT "
        "$2)",
        {now - code_rate_window, max_upkeep_batch});
}

}  // namespace redirect_guard
