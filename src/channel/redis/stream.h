#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>

#include "channel/redis/socket.h"
#include "channel/redis/tls.h"

namespace redirect_guard {

/// A socket, with TLS over it if the address asks for that.
class Stream {
public:
    Stream(const RedisAddress& address, const RedisEndpoint& endpoint, const Flag& stop)
        : Stream(address, endpoint, endpoint.host, stop) {}
    /// `certified_host` is what the server's certificate must name.
    Stream(const RedisAddress& address, RedisEndpoint endpoint, const std::string& certified_host,
           const Flag& stop)
        : endpoint_(std::move(endpoint)), socket_(endpoint_, stop) {
        if (address.uses_tls) {
            tls_.emplace(address.tls_context.get(), certified_host, socket_);
        }
    }

    void write(std::string_view bytes) {
        tls_ ? tls_->write(socket_, bytes) : socket_.write(bytes);
    }
    /// Returns how much arrived, or 0 if nothing did in time.
    std::size_t read(std::span<char> buffer, Milliseconds timeout) {
        return tls_ ? tls_->read(socket_, buffer, timeout) : socket_.read(buffer, timeout);
    }
    [[nodiscard]] const RedisEndpoint& endpoint() const { return endpoint_; }
    [[nodiscard]] const SocketAddress& peer() const { return socket_.peer(); }

private:
    RedisEndpoint endpoint_;
    Socket socket_;
    std::optional<TlsSession> tls_;
};

}  // namespace redirect_guard
