#pragma once

#include <sys/socket.h>

#include <string>
#include <vector>

#include "channel/runtime/waiting.h"
#include "redirect_guard/redis_address.h"

namespace redirect_guard {

/// The bytes of a `sockaddr` of any family.
struct SocketAddress {
    int family = AF_UNSPEC;
    std::string bytes;

    bool operator==(const SocketAddress&) const = default;
};

[[nodiscard]] bool is_ip_address(const std::string& host);

/// Where the endpoint is now. However slow the system's resolver, this ends when `stop` is raised.
/// Throws RedisError.
std::vector<SocketAddress> look_up(const RedisEndpoint& endpoint, const Flag& stop);

}  // namespace redirect_guard
