#pragma once

#include <string>
#include <string_view>

#include "sidecar/config/config.h"
#include "sidecar/store/outbox.h"

namespace redirect_guard {

/// The message as RFC 5322 has it: in short lines that end in CRLF, and ASCII but for addresses,
/// whatever its subject and body hold. Its recipient must pass `is_mail_address`.
/// A retry gives the same bytes.
[[nodiscard]] std::string format_mail(const Mailbox& from, const Message& message);

}  // namespace redirect_guard
