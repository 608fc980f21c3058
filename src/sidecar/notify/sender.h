#pragma once

#include <cstdint>
#include <stop_token>
#include <string>

#include "sidecar/store/outbox.h"

namespace redirect_guard {

struct Delivery {
    enum class Outcome : std::uint8_t {
        delivered,
        /// The server would not take this message, and may take others.
        rejected,
        /// The server takes nothing at the moment.
        unavailable,
    };

    Outcome outcome = Outcome::delivered;
    /// For the log, so it holds no secret.
    std::string cause{};
};

/// The way to one destination. One thread uses it at a time.
class Sender {
public:
    virtual ~Sender() = default;

    /// Ends within `delivery_timeout`, and about a second after a stop is requested.
    [[nodiscard]] virtual Delivery send(const Message& message, Time now,
                                        const std::stop_token& stop) = 0;
};

}  // namespace redirect_guard
