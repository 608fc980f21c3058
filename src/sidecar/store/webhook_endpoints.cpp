#include "sidecar/store/webhook_endpoints.h"

namespace redirect_guard {
namespace {

std::string endpoints_query(std::string_view clauses) {
    return "SELECT id, url, secret, created_at FROM webhook_endpoints " + std::string(clauses);
}

WebhookEndpoint read_endpoint(const Row& row) {
    return {.id = row.copy<WebhookEndpointId>(0),
            .url = row.copy(1),
            .secret = row.copy(2),
            .created_at = row.time(3)};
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

std::vector<WebhookEndpoint> all_webhook_endpoints(const Transaction& transaction) {
    return transaction.all(endpoints_query("ORDER BY id"), {}, read_endpoint);
}

void insert_webhook_endpoint(WriteTransaction& transaction, const WebhookEndpoint& endpoint) {
    transaction.execute(
        "INSERT INTO webhook_endpoints (id, url, secret, created_at) VALUES ($1, $2, $3, $4)",
        {endpoint.id, endpoint.url, endpoint.secret, endpoint.created_at});
}

void delete_webhook_endpoint(WriteTransaction& transaction, const WebhookEndpointId& id) {
    transaction.execute("DELETE FROM outbox WHERE destination = $1", {id});
    transaction.execute("DELETE FROM webhook_endpoints WHERE id = $1", {id});
}

}  // namespace redirect_guard
