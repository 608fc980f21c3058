#include "sidecar/store/outbox.h"

#include <algorithm>

#include "sidecar/base/identifiers.h"

namespace redirect_guard {
namespace {

Message read_message(const Row& row) {
    return {.id = row.copy<MessageId>(0),
            .destination = row.copy(1),
            .recipient = row.copy(2),
            .subject = row.copy(3),
            .body = row.copy(4),
            .created_at = row.time(5),
            .attempts = row.number(6)};
}

Backlog read_backlog(const Row& row) {
    return {.messages = row.number(0), .oldest = row.optional_time(1)};
}

}  // namespace

void queue_message(WriteTransaction& transaction, const Message& message) {
    transaction.execute(
        "INSERT INTO outbox (id, destination, recipient, subject, body, created_at, attempts, "
        "due_at) VALUES ($1, $2, $3, $4, $5, $6, 0, $6)",
        {new_identifier("msg_"), message.destination, message.recipient, message.subject,
         message.body, message.created_at});
    transaction.note_queued_message();
}

std::optional<Time> next_due_time(const Transaction& transaction, std::string_view destination) {
    return transaction.one(
        "SELECT due_at FROM outbox WHERE destination = $1 ORDER BY due_at LIMIT 1", {destination},
        [](const Row& row) { return row.time(0); });
}

std::vector<Message> claim_messages(WriteTransaction& transaction, std::string_view destination,
                                    const Lease& lease, std::int64_t limit) {
    std::vector<Message> messages = transaction.all(
        "UPDATE outbox SET claim = $1, due_at = $2 WHERE id IN (SELECT id FROM outbox "
        "WHERE destination = $3 AND due_at <= $4 ORDER BY due_at, id LIMIT $5) "
        "RETURNING id, destination, recipient, subject, body, created_at, attempts",
        {lease.claim, lease.until, destination, lease.from, limit}, read_message);
    std::ranges::sort(messages, {}, [](const Message& message) { return message.id.text(); });
    return messages;
}

void extend_claim(WriteTransaction& transaction, const MessageId& id, const ClaimId& claim,
                  Time until) {
    transaction.execute("UPDATE outbox SET due_at = $1 WHERE id = $2 AND claim = $3",
                        {until, id, claim});
}

void release_message(WriteTransaction& transaction, const Message& message, const ClaimId& claim,
                     Time due_at) {
    transaction.execute(
        "UPDATE outbox SET claim = NULL, due_at = $1, attempts = $2 WHERE id = $3 AND claim = $4",
        {due_at, message.attempts, message.id, claim});
}

void delete_message(WriteTransaction& transaction, const MessageId& id) {
    transaction.execute("DELETE FROM outbox WHERE id = $1", {id});
}

std::int64_t delete_messages_before(WriteTransaction& transaction, std::string_view destination,
                                    Time created_at) {
    std::int64_t deleted = 0;
    transaction.connection().run(
        "DELETE FROM outbox WHERE destination = $1 AND created_at < $2 RETURNING id",
        {destination, created_at}, [&](const Row&) { ++deleted; });
    return deleted;
}

Backlog backlog_of(const Transaction& transaction, std::string_view destination) {
    return transaction
        .one("SELECT COUNT(*), MIN(created_at) FROM outbox WHERE destination = $1", {destination},
             read_backlog)
        .value_or(Backlog{});
}

Backlog outbox_backlog(const Transaction& transaction) {
    return transaction.one("SELECT COUNT(*), MIN(created_at) FROM outbox", {}, read_backlog)
        .value_or(Backlog{});
}

}  // namespace redirect_guard
