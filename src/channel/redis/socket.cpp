#include "channel/redis/socket.h"

#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <sys/socket.h>

#include "channel/redis/redis_error.h"
#include "channel/runtime/channel_limits.h"

namespace redirect_guard {
namespace {

[[noreturn]] void fail(int error) {
    throw RedisError(std::generic_category().message(error));
}

/// Returns 0 or an errno value.
int connect_to(const Descriptor& socket, const SocketAddress& address, const Flag& stop) {
    const auto* target = reinterpret_cast<const sockaddr*>(address.bytes.data());
    if (connect(socket.get(), target, static_cast<socklen_t>(address.bytes.size())) != 0 &&
        errno != EINPROGRESS) {
        return errno;
    }
    if (!wait_for(socket.get(), POLLOUT, channel_limits::connect_timeout, stop)) {
        return ETIMEDOUT;
    }
    int error = 0;
    socklen_t size = sizeof error;
    getsockopt(socket.get(), SOL_SOCKET, SO_ERROR, &error, &size);
    return error;
}

}  // namespace

Socket::Socket(const RedisEndpoint& endpoint, const Flag& stop) : stop_(stop) {
    int error = EADDRNOTAVAIL;
    for (const SocketAddress& address : look_up(endpoint, stop)) {
        socket_ = Descriptor(socket(address.family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0));
        error = socket_ ? connect_to(socket_, address, stop) : errno;
        if (error == 0) {
            peer_ = address;
            break;
        }
    }
    if (error != 0) {
        fail(error);
    }
    const int on = 1;
    setsockopt(socket_.get(), IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
}

void Socket::write(std::string_view bytes) {
    while (!bytes.empty()) {
        const ssize_t sent = send(socket_.get(), bytes.data(), bytes.size(), MSG_NOSIGNAL);
        if (sent >= 0) {
            bytes.remove_prefix(static_cast<std::size_t>(sent));
        } else if (errno != EAGAIN) {
            fail(errno);
        } else if (!wait_for(socket_.get(), POLLOUT, channel_limits::redis_timeout, stop_)) {
            fail(ETIMEDOUT);
        }
    }
}

std::size_t Socket::read(std::span<char> buffer, Milliseconds timeout) {
    while (wait_for(socket_.get(), POLLIN, timeout, stop_)) {
        const ssize_t received = recv(socket_.get(), buffer.data(), buffer.size(), 0);
        if (received > 0) {
            return static_cast<std::size_t>(received);
        }
        if (received == 0 || errno != EAGAIN) {
            fail(received == 0 ? ECONNRESET : errno);
        }
    }
    return 0;
}

}  // namespace redirect_guard
