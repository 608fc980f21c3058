#include "sidecar/store/webhook_endpoints.h"

namespace redirect_guard {
namespace {

std::string endpoints_query(std::string_view clauses) {
    return "SELECT id, url, secret, created_at, disabled_at FROM webhook_endpoints " +
           std::string(clauses);
}

WebhookEndpoint read_endpoint(const Row& row) {
    return {.id = row.copy<WebhookEndpointId>(0),
            .url = row.copy(1),
            .secret = row.copy(2),
            .created_at = row.time(3),
            .disabled_at = row.optional_time(4)};
}

}  // namespace

std::optional<WebhookEndpoint> find_webhook_endpoint(const Transaction& transaction,
                                                     const WebhookEndpointId& id) {
    return transaction.one(endpoints_query("WHERE id = $1"), {id}, read_endpoint);
}

Page<WebhookEndpoint> select_webhook_endpoints(const Transaction& transaction,
                                               const PageRequest& page) {
    auto rows = transaction.all(endpoints_query("WHERE id > $1 ORDER BY id LIMIT $2"),
                                {page.after, page.rows_to_read()}, read_endpoint);
    return page_of(std::move(rows), page, &WebhookEndpoint::id);
}

std::vector<WebhookEndpoint> enabled_webhook_endpoints(const Transaction& transaction) {
    return transaction.all(endpoints_query("WHERE disabled_at IS NULL ORDER BY id"), {},
                           read_endpoint);
}

std::int64_t count_webhook_endpoints(const Transaction& transaction) {
    return transaction.number("SELECT COUNT(*) FROM webhook_endpoints", {}).value_or(0);
}

std::optional<Time> webhook_pause_end(const Transaction& transaction, const WebhookEndpointId& id) {
    return transaction.one(
        "SELECT paused_until FROM webhook_endpoints WHERE id = $1 AND paused_until IS NOT NULL",
        {id}, [](const Row& row) { return row.time(0); });
}

bool has_failed_webhook(const Transaction& transaction, const WebhookEndpointId& id) {
    return transaction
        .number("SELECT attempts FROM outbox WHERE destination = $1 AND attempts > 0 LIMIT 1", {id})
        .has_value();
}

void insert_webhook_endpoint(WriteTransaction& transaction, const WebhookEndpoint& endpoint) {
    transaction.execute(
        "INSERT INTO webhook_endpoints (id, url, secret, created_at) VALUES ($1, $2, $3, $4)",
        {endpoint.id, endpoint.url, endpoint.secret, endpoint.created_at});
}

void pause_webhook_endpoint(WriteTransaction& transaction, const WebhookEndpointId& id,
                            Time until) {
    transaction.execute("UPDATE webhook_endpoints SET paused_until = $1 WHERE id = $2",
                        {until, id});
}

void disable_webhook_endpoint(WriteTransaction& transaction, const WebhookEndpointId& id,
                              Time now) {
    transaction.execute("DELETE FROM outbox WHERE destination = $1", {id});
    transaction.execute("UPDATE webhook_endpoints SET disabled_at = $1 WHERE id = $2", {now, id});
}

void delete_webhook_endpoint(WriteTransaction& transaction, const WebhookEndpointId& id) {
    transaction.execute("DELETE FROM outbox WHERE destination = $1", {id});
    transaction.execute("DELETE FROM webhook_endpoints WHERE id = $1", {id});
}

}  // namespace redirect_guard
