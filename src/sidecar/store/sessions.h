#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "sidecar/store/members.h"

namespace redirect_guard {

using PassId = Name<struct PassIdTag>;

enum class PassKind : bool { session, link };

/// What lets a browser into the console: a session, or a link that starts one.
struct Pass {
    PassId id;
    PassKind kind = PassKind::session;
    /// Of the secret that the browser holds.
    std::string digest;
    /// Nothing for the operator.
    std::optional<MemberId> member;
    Time created_at;
    Time expires_at;
};

// None of these three sees a pass that has expired.

[[nodiscard]] std::optional<Pass> find_pass(const Transaction& transaction, PassKind kind,
                                            const std::string& digest, Time now);
/// Oldest first.
[[nodiscard]] Page<Pass> select_links(const Transaction& transaction, const MemberId& member,
                                      Time now, const PageRequest& page);
[[nodiscard]] std::int64_t count_links(const Transaction& transaction, const MemberId& member,
                                       Time now);

void insert_pass(WriteTransaction& transaction, const Pass& pass);
void delete_pass(WriteTransaction& transaction, const PassId& id);
/// These two say whether there was any.
bool delete_link(WriteTransaction& transaction, const MemberId& member, const PassId& id);
bool delete_passes_of(WriteTransaction& transaction, const MemberId& member);
/// Leaves the newest `kept` of one member's sessions, or of the operator's.
void delete_oldest_sessions(WriteTransaction& transaction, const std::optional<MemberId>& member,
                            std::int64_t kept);
void delete_expired_passes(WriteTransaction& transaction, Time now, std::int64_t most);

}  // namespace redirect_guard
