#pragma once

#include <optional>
#include <string>

#include "sidecar/operations/context.h"
#include "sidecar/store/outbox.h"
#include "sidecar/store/webhook_endpoints.h"

namespace redirect_guard {

/// Makes a new secret for it. `url` must have passed `parse_webhook_url`.
WebhookEndpoint create_webhook_endpoint(const Context& context, const std::string& url);

struct WebhookEndpointReport {
    WebhookEndpoint endpoint;
    Backlog backlog;
    /// Whether a webhook that it failed to take is waiting for another try.
    bool failing = false;
    /// Set only while the pause that it asked for lasts.
    std::optional<Time> paused_until{};
};

[[nodiscard]] Page<WebhookEndpointReport> list_webhook_endpoints(const Context& context,
                                                                 const PageRequest& page);
WebhookEndpoint remove_webhook_endpoint(const Context& context, const WebhookEndpointId& id);

}  // namespace redirect_guard
