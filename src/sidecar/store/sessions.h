#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "sidecar/store/members.h"

namespace redirect_guard {

using CredentialId = Name<struct CredentialIdTag>;

enum class CredentialKind : bool { session, link };

/// What lets a browser into the console: a session, or a link that starts one.
struct ConsoleCredential {
    CredentialId id;
    CredentialKind kind = CredentialKind::session;
    /// Of the secret that the browser holds.
    std::string digest;
    /// Nothing for the operator.
    std::optional<MemberId> member;
    Time created_at;
    Time expires_at;
};

// None of these three sees a credential that has expired.

[[nodiscard]] std::optional<ConsoleCredential> find_credential(const Transaction& transaction,
                                                               CredentialKind kind,
                                                               const std::string& digest, Time now);
/// Oldest first.
[[nodiscard]] Page<ConsoleCredential> select_links(const Transaction& transaction,
                                                   const MemberId& member, Time now,
                                                   const PageRequest& page);
[[nodiscard]] std::int64_t count_links(const Transaction& transaction, const MemberId& member,
                                       Time now);

void insert_credential(WriteTransaction& transaction, const ConsoleCredential& credential);
void delete_credential(WriteTransaction& transaction, const CredentialId& id);
/// These two say whether there was any.
bool delete_link(WriteTransaction& transaction, const MemberId& member, const CredentialId& id);
bool delete_credentials_of(WriteTransaction& transaction, const MemberId& member);
/// Leaves the newest `kept` of one member's sessions, or of the operator's.
void delete_oldest_sessions(WriteTransaction& transaction, const std::optional<MemberId>& member,
                            std::int64_t kept);
void delete_expired_credentials(WriteTransaction& transaction, Time now, std::int64_t most);

}  // namespace redirect_guard
