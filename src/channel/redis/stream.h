#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string_view>

#include "channel/redis/socket.h"
#include "channel/redis/tls.h"

namespace redirect_guard {

/// A socket, with TLS over it if the address asks for that.
class Stream {
public:
    Stream(const RedisAddress& address, const RedisEndpoint& endpoint, const Flag& stop)
        : socket_(endpoint, stop) {
        if (address.uses_tls) {
            tls_.emplace(address.tls_context.get(), endpoint.host, socket_);
        }
    }

    void write(std::string_view bytes) {
        tls_ ? tls_->write(socket_, bytes) : socket_.write(bytes);
    }
    /// Returns how much arrived, or 0 if nothing did in time.
    std::size_t read(std::span<char> buffer, Milliseconds timeout) {
        return tls_ ? tls_->read(socket_, buffer, timeout) : socket_.read(buffer, timeout);
    }
    [[nodiscard]] const SocketAddress& peer() const { return socket_.peer(); }

private:
    Socket socket_;
    std::optional<TlsSession> tls_;
};

}  // namespace redirect_guard
