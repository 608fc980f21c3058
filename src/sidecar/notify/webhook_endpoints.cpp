#include "sidecar/notify/webhook_endpoints.h"

#include <utility>

#include "sidecar/base/identifiers.h"
#include "sidecar/notify/limits.h"
#include "sidecar/operations/audit_log.h"
#include "sidecar/operations/failure.h"

namespace redirect_guard {

WebhookEndpoint create_webhook_endpoint(const Context& context, const std::string& url) {
    WebhookEndpoint endpoint{.id = WebhookEndpointId(new_identifier("whe_")),
                             .url = url,
                             .secret = random_hexadecimal(webhook_secret_random_bytes),
                             .created_at = context.services.now()};
    WriteTransaction transaction = context.services.store.write();
    if (std::cmp_greater_equal(count_webhook_endpoints(transaction), max_webhook_endpoints)) {
        throw Failure(
            "too_many_webhooks",
            "There may be at most " + std::to_string(max_webhook_endpoints) + " webhook endpoints.",
            "Delete one that is no longer needed.");
    }
    insert_webhook_endpoint(transaction, endpoint);
    record_event(transaction, context, {}, "webhook.created", endpoint.id.text(), {{"url", url}});
    transaction.commit();
    return endpoint;
}

Page<WebhookEndpointReport> list_webhook_endpoints(const Context& context,
                                                   const PageRequest& page) {
    const Transaction transaction = context.services.store.read();
    const Page<WebhookEndpoint> endpoints = select_webhook_endpoints(transaction, page);
    Page<WebhookEndpointReport> reports{.records = {}, .next = endpoints.next};
    for (const WebhookEndpoint& endpoint : endpoints.records) {
        const std::optional<Time> pause_end = webhook_pause_end(transaction, endpoint.id);
        reports.records.push_back(
            {.endpoint = endpoint,
             .backlog = backlog_of(transaction, endpoint.id.text()),
             .failing = has_failed_webhook(transaction, endpoint.id),
             .paused_until = pause_end > context.services.now() ? pause_end : std::nullopt});
    }
    return reports;
}

WebhookEndpoint remove_webhook_endpoint(const Context& context, const WebhookEndpointId& id) {
    WriteTransaction transaction = context.services.store.write();
    const std::optional<WebhookEndpoint> endpoint = find_webhook_endpoint(transaction, id);
    if (!endpoint) {
        throw Failure("unknown_webhook", "No webhook endpoint has this ID.",
                      "Use an id from GET /v1/webhooks.");
    }
    delete_webhook_endpoint(transaction, id);
    record_event(transaction, context, {}, "webhook.deleted", id.text(), {{"url", endpoint->url}});
    transaction.commit();
    return *endpoint;
}

}  // namespace redirect_guard
