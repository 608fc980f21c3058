#pragma once

#include <chrono>
#include <cstdint>
#include <stop_token>
#include <string>

#include "sidecar/store/outbox.h"

namespace redirect_guard {

struct Delivery {
    enum class Outcome : std::uint8_t {
        delivered,
        /// The server would not take this message now, and may take others.
        deferred,
        /// The server will never take this message.
        refused,
        /// The server takes nothing at the moment.
        unavailable,
        /// The webhook endpoint wants no more messages.
        gone,
    };

    Outcome outcome = Outcome::delivered;
    /// For the log, so it holds no secret.
    std::string cause{};
    /// How long the webhook endpoint asks to be left alone.
    std::chrono::seconds requested_pause{};
};

/// The way to one destination. One thread uses it at a time.
class Sender {
public:
    virtual ~Sender() = default;

    /// May take minutes, but ends within seconds after a stop is requested.
    [[nodiscard]] virtual Delivery send(const Message& message, Time now,
                                        const std::stop_token& stop) = 0;
};

}  // namespace redirect_guard
