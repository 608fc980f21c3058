#pragma once

#include <memory>

#include "redirect_guard/digest.h"
#include "sidecar/config/config.h"
#include "sidecar/notify/sender.h"

namespace redirect_guard {

/// Throws if a file that the settings name cannot be read, so that the slip shows at start-up.
/// `secret` decrypts the bodies that are encrypted.
[[nodiscard]] std::unique_ptr<Sender> make_smtp_sender(const EmailConfig& config,
                                                       const Digest& secret);

}  // namespace redirect_guard
