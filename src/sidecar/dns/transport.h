#pragma once

#include <chrono>
#include <filesystem>
#include <memory>
#include <stdexcept>
#include <stop_token>

#include "sidecar/config/config.h"
#include "sidecar/dns/wire.h"

namespace redirect_guard {

struct DnsDeadline {
    std::chrono::steady_clock::time_point time;
    /// A stop brings the deadline forward to now.
    std::stop_token stop;
};

/// The way to one resolver. Safe to use from many threads.
class DnsTransport {
public:
    virtual ~DnsTransport() = default;

    /// Throws std::runtime_error if no reply to `query` has come by `deadline`. Domain owners read
    /// its message, so that names no address.
    virtual DnsReply exchange(const DnsQuery& query, const DnsDeadline& deadline) = 0;
};

/// UDP, and TCP for what does not fit.
[[nodiscard]] std::unique_ptr<DnsTransport> make_socket_transport(const Endpoint& server);

/// RFC 8484.
[[nodiscard]] std::unique_ptr<DnsTransport> make_doh_transport(
    const ResolverAddress& server, const std::filesystem::path& ca_file);

/// Never 0, which to libcurl means no limit: past the deadline it throws std::runtime_error.
[[nodiscard]] inline std::chrono::milliseconds time_until(const DnsDeadline& deadline) {
    const auto left = deadline.time - std::chrono::steady_clock::now();
    if (left.count() <= 0 || deadline.stop.stop_requested()) {
        throw std::runtime_error("timed out");
    }
    return std::chrono::ceil<std::chrono::milliseconds>(left);
}

}  // namespace redirect_guard
