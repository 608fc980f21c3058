#pragma once

#include <cstddef>
#include <span>
#include <string_view>

#include "channel/redis/look_up.h"
#include "channel/runtime/waiting.h"
#include "redirect_guard/descriptor.h"

namespace redirect_guard {

/// A connection on which every wait has a time limit and ends when `stop` is raised.
/// Failures throw RedisError.
class Socket {
public:
    /// Looks the host up anew, and tries each of its addresses.
    Socket(const RedisEndpoint& endpoint, const Flag& stop);

    void write(std::string_view bytes);
    /// Returns how much arrived, or 0 if nothing did in time.
    std::size_t read(std::span<char> buffer, Milliseconds timeout);
    [[nodiscard]] const SocketAddress& peer() const { return peer_; }

private:
    const Flag& stop_;
    Descriptor socket_;
    SocketAddress peer_;
};

}  // namespace redirect_guard
