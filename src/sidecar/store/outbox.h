#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "redirect_guard/names.h"
#include "sidecar/store/store.h"

namespace redirect_guard {

using MessageId = Name<struct MessageIdTag>;
/// Marks the rows of one batch, so that a sender whose lease ran out cannot undo its successor's.
using ClaimId = Name<struct ClaimIdTag>;

/// Any other destination is the ID of a webhook endpoint.
inline constexpr std::string_view email_destination = "email";

/// An email or a webhook that has not been delivered yet.
struct Message {
    MessageId id{};
    std::string destination{};
    /// These two are empty for a webhook.
    std::string recipient{};
    std::string subject{};
    std::string body{};
    Time created_at{};
    /// How many have failed.
    std::int64_t attempts = 0;
};

/// Gives it an ID, and makes it due at once.
void queue_message(WriteTransaction& transaction, const Message& message);

[[nodiscard]] std::optional<Time> next_due_time(const Transaction& transaction,
                                                std::string_view destination);

struct Lease {
    ClaimId claim;
    Time from;
    Time until;
};

/// The messages that are due, oldest first. No one else is given them while the lease lasts.
[[nodiscard]] std::vector<Message> claim_messages(WriteTransaction& transaction,
                                                  std::string_view destination, const Lease& lease,
                                                  std::int64_t limit);
/// Does nothing if another has claimed the message since.
void extend_claim(WriteTransaction& transaction, const MessageId& id, const ClaimId& claim,
                  Time until);
/// Gives the message back with its count of attempts, unless another has claimed it since.
void release_message(WriteTransaction& transaction, const Message& message, const ClaimId& claim,
                     Time due_at);
void delete_message(WriteTransaction& transaction, const MessageId& id);
/// How many there were.
std::int64_t delete_messages_before(WriteTransaction& transaction, std::string_view destination,
                                    Time created_at);

struct Backlog {
    std::int64_t messages = 0;
    /// When the oldest was queued.
    std::optional<Time> oldest{};
};

[[nodiscard]] Backlog backlog_of(const Transaction& transaction, std::string_view destination);
/// Of emails and webhooks together.
[[nodiscard]] Backlog outbox_backlog(const Transaction& transaction);

}  // namespace redirect_guard
