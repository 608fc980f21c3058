#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "sidecar/store/domains.h"
#include "sidecar/store/setting_values.h"

namespace redirect_guard {

using EmailChallengeId = Name<struct EmailChallengeIdTag>;

/// An organization has one a name, at most.
struct EmailChallenge {
    EmailChallengeId id;
    OrganizationId organization;
    DomainName name;
    std::string address;
    std::string code_digest{};
    std::int64_t tries_left = 0;
    /// What it proved. The challenge goes when that domain does.
    std::optional<DomainId> domain{};
    Time expires_at;
    /// What the domain gets when it is proved.
    SettingValues settings{};
};

[[nodiscard]] std::optional<EmailChallenge> find_email_challenge(const Transaction& transaction,
                                                                 const OrganizationId& organization,
                                                                 const EmailChallengeId& id);
[[nodiscard]] std::optional<EmailChallenge> find_email_challenge(const Transaction& transaction,
                                                                 const OrganizationId& organization,
                                                                 const DomainName& name);
/// Those that have proved nothing, by name.
[[nodiscard]] Page<EmailChallenge> select_email_challenges(const Transaction& transaction,
                                                           const OrganizationId& organization,
                                                           const PageRequest& page);
/// Replaces the organization's challenge for the same name, if there is one.
void save_email_challenge(WriteTransaction& transaction, const EmailChallenge& challenge);
void delete_email_challenge(WriteTransaction& transaction, const EmailChallengeId& id);

/// When codes were sent, newest first. This outlives the challenges, so cancelling resets nothing.
struct SentCodes {
    std::vector<Time> for_claim;
    std::vector<Time> for_domain;
    std::vector<Time> for_organization;
};

[[nodiscard]] SentCodes select_sent_codes(const Transaction& transaction,
                                          const EmailChallenge& challenge, Time since);
void insert_sent_code(WriteTransaction& transaction, const EmailChallenge& challenge, Time now);

/// Deletes one batch each of the challenges and the sendings that no longer matter.
void prune_email_codes(WriteTransaction& transaction, Time now);

}  // namespace redirect_guard
