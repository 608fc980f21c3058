#pragma once

#include <memory>

#include "sidecar/config/config.h"
#include "sidecar/notify/sender.h"

namespace redirect_guard {

/// Throws if a file that the settings name cannot be read, so that the slip shows at start-up.
[[nodiscard]] std::unique_ptr<Sender> make_smtp_sender(const EmailConfig& config);

}  // namespace redirect_guard
