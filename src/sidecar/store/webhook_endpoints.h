#pragma once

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
};

[[nodiscard]] std::optional<WebhookEndpoint> find_webhook_endpoint(const Transaction& transaction,
                                                                   const WebhookEndpointId& id);
[[nodiscard]] Page<WebhookEndpoint> select_webhook_endpoints(const Transaction& transaction,
                                                             const PageRequest& page);
[[nodiscard]] std::vector<WebhookEndpoint> all_webhook_endpoints(const Transaction& transaction);

void insert_webhook_endpoint(WriteTransaction& transaction, const WebhookEndpoint& endpoint);
/// Takes its undelivered messages with it.
void delete_webhook_endpoint(WriteTransaction& transaction, const WebhookEndpointId& id);

}  // namespace redirect_guard
