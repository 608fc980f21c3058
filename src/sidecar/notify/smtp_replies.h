#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>

#include "sidecar/notify/sender.h"

namespace redirect_guard {

inline constexpr std::size_t smtp_code_digits = 3;

/// What an SMTP reply answers.
enum class SmtpStep : std::uint8_t {
    /// The greeting, TLS, the login and MAIL FROM, which are the same for every message.
    opening,
    recipient,
    /// DATA, and the end of the data.
    content,
};

/// What becomes of a message that was not accepted. `reply` is the server's last for `step`, with
/// its lines joined, or is empty if none came.
[[nodiscard]] Delivery::Outcome outcome_of_reply(SmtpStep step, std::string_view reply);

}  // namespace redirect_guard
