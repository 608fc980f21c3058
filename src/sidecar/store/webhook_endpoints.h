#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "redirect_guard/names.h"
#include "sidecar/store/page.h"
#include "sidecar/store/store.h"

namespace redirect_guard {

using WebhookEndpointId = Name<struct WebhookEndpointIdTag>;

struct WebhookEndpoint {
    WebhookEndpointId id;
    std::string url;
    /// The signing key, in hexadecimal. Signing needs it whole, so it cannot be kept as a digest.
    std::string secret;
    Time created_at;
    /// When it answered 410. Nothing is queued for it from then on.
    std::optional<Time> disabled_at{};
};

[[nodiscard]] std::optional<WebhookEndpoint> find_webhook_endpoint(const Transaction& transaction,
                                                                   const WebhookEndpointId& id);
[[nodiscard]] Page<WebhookEndpoint> select_webhook_endpoints(const Transaction& transaction,
                                                             const PageRequest& page);
[[nodiscard]] std::vector<WebhookEndpoint> enabled_webhook_endpoints(
    const Transaction& transaction);
[[nodiscard]] std::int64_t count_webhook_endpoints(const Transaction& transaction);
/// Until when it has last asked to be left alone, if ever.
[[nodiscard]] std::optional<Time> webhook_pause_end(const Transaction& transaction,
                                                    const WebhookEndpointId& id);
[[nodiscard]] bool has_failed_webhook(const Transaction& transaction, const WebhookEndpointId& id);

void insert_webhook_endpoint(WriteTransaction& transaction, const WebhookEndpoint& endpoint);
void pause_webhook_endpoint(WriteTransaction& transaction, const WebhookEndpointId& id, Time until);
/// Drops its undelivered messages.
void disable_webhook_endpoint(WriteTransaction& transaction, const WebhookEndpointId& id, Time now);
/// Takes its undelivered messages with it.
void delete_webhook_endpoint(WriteTransaction& transaction, const WebhookEndpointId& id);

}  // namespace redirect_guard
