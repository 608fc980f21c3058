#include <arpa/inet.h>
#include <netdb.h>
#include <poll.h>
#include <sys/socket.h>

#include <algorithm>
#include <cstring>
#include <utility>

#include "redirect_guard/descriptor.h"
#include "sidecar/base/system_call.h"
#include "sidecar/dns/transport.h"

namespace redirect_guard {
namespace {

using Clock = std::chrono::steady_clock;

/// It doubles with each datagram that goes unanswered.
constexpr std::chrono::milliseconds first_resend_delay{700};
/// No one wait is longer, so that a stop is noticed.
constexpr std::chrono::milliseconds longest_wait{200};

/// Each query has a socket, and so a random source port, of its own.
class Socket {
public:
    Socket(const addrinfo& address, int type)
        : descriptor_(or_throw(::socket(address.ai_family, type | SOCK_NONBLOCK | SOCK_CLOEXEC, 0),
                               "socket")) {
        if (::connect(descriptor_.get(), address.ai_addr, address.ai_addrlen) != 0 &&
            errno != EINPROGRESS) {
            or_throw(-1, "connect");
        }
    }

    void send(std::string_view bytes, const DnsDeadline& deadline) const {
        while (!bytes.empty()) {
            if (becomes_ready(POLLOUT, time_until(deadline))) {
                bytes.remove_prefix(or_throw(
                    ::send(descriptor_.get(), bytes.data(), bytes.size(), MSG_NOSIGNAL), "send"));
            }
        }
    }

    /// A datagram or a piece of the stream; nothing if none comes within `wait`.
    [[nodiscard]] std::optional<std::string> receive(std::size_t most,
                                                     std::chrono::milliseconds wait) const {
        if (!becomes_ready(POLLIN, wait)) {
            return std::nullopt;
        }
        std::string bytes(most, '\0');
        bytes.resize(or_throw(::recv(descriptor_.get(), bytes.data(), most, 0), "receive"));
        return bytes;
    }

    [[nodiscard]] std::string receive_exactly(std::size_t size, const DnsDeadline& deadline) const {
        std::string bytes;
        while (bytes.size() < size) {
            const auto piece = receive(size - bytes.size(), time_until(deadline));
            if (piece && piece->empty()) {
                throw std::runtime_error("the resolver closed the connection");
            }
            bytes += piece.value_or("");
        }
        return bytes;
    }

private:
    [[nodiscard]] bool becomes_ready(short events, std::chrono::milliseconds wait) const {
        pollfd watched{descriptor_.get(), events, 0};
        return ::poll(&watched, 1, static_cast<int>(std::min(wait, longest_wait).count())) > 0;
    }

    Descriptor descriptor_;
};

/// RFC 1035, 4.2.2: each message follows its length.
DnsReply exchange_over_tcp(const addrinfo& address, const DnsQuery& query,
                           const DnsDeadline& deadline) {
    const Socket socket(address, SOCK_STREAM);
    std::uint16_t length = htons(query.bytes().size());
    const std::string prefix(reinterpret_cast<const char*>(&length), sizeof length);
    socket.send(prefix + std::string(query.bytes()), deadline);
    std::memcpy(&length, socket.receive_exactly(sizeof length, deadline).data(), sizeof length);
    auto reply = query.read_reply(socket.receive_exactly(ntohs(length), deadline));
    if (!reply) {
        throw std::runtime_error("the reply does not answer the question");
    }
    return std::move(*reply);
}

/// A datagram that is no reply is passed over, so that it cannot shut out the real one.
DnsReply exchange_over_udp(const addrinfo& address, const DnsQuery& query,
                           const DnsDeadline& deadline) {
    const Socket socket(address, SOCK_DGRAM);
    auto delay = first_resend_delay;
    for (auto resend = Clock::now();;) {
        const auto now = Clock::now();
        if (now >= resend) {
            socket.send(query.bytes(), deadline);
            resend = now + std::exchange(delay, delay * 2);
        }
        const auto wait = std::chrono::ceil<std::chrono::milliseconds>(resend - now);
        const std::string message =
            socket.receive(max_dns_message_bytes, std::min(wait, time_until(deadline)))
                .value_or("");
        if (query.is_truncated_reply(message)) {
            return exchange_over_tcp(address, query, deadline);
        }
        if (auto reply = query.read_reply(message)) {
            return std::move(*reply);
        }
    }
}

class SocketTransport final : public DnsTransport {
public:
    explicit SocketTransport(Endpoint server) : server_(std::move(server)) {}

    DnsReply exchange(const DnsQuery& query, const DnsDeadline& deadline) override {
        const auto addresses = find_addresses();
        const addrinfo* address = addresses.get();
        for (; address->ai_next != nullptr; address = address->ai_next) {
            try {
                return exchange_over_udp(*address, query, deadline);
            } catch (const std::system_error&) {
                continue;  // `localhost` may listen on only one of its addresses.
            }
        }
        return exchange_over_udp(*address, query, deadline);
    }

private:
    [[nodiscard]] std::unique_ptr<addrinfo, decltype(&freeaddrinfo)> find_addresses() const {
        addrinfo wanted{};
        wanted.ai_socktype = SOCK_DGRAM;
        wanted.ai_flags = AI_NUMERICSERV;
        addrinfo* found = nullptr;
        const std::string port = std::to_string(server_.port);
        if (::getaddrinfo(server_.host.c_str(), port.c_str(), &wanted, &found) != 0) {
            throw std::runtime_error("the resolver's own name does not resolve");
        }
        return {found, freeaddrinfo};
    }

    Endpoint server_;
};

}  // namespace

std::unique_ptr<DnsTransport> make_socket_transport(const Endpoint& server) {
    return std::make_unique<SocketTransport>(server);
}

}  // namespace redirect_guard
