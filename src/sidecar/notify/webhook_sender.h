#pragma once

#include <memory>

#include "sidecar/notify/sender.h"
#include "sidecar/store/webhook_endpoints.h"

namespace redirect_guard {

/// Signs each attempt as the Standard Webhooks specification says.
[[nodiscard]] std::unique_ptr<Sender> make_webhook_sender(const WebhookEndpoint& endpoint);

}  // namespace redirect_guard
