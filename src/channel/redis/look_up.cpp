#include "channel/redis/look_up.h"

#include <arpa/inet.h>
#include <netdb.h>
#include <poll.h>
#include <sys/un.h>

#include <future>
#include <memory>
#include <thread>

#include "channel/redis/redis_error.h"
#include "channel/runtime/channel_limits.h"

namespace redirect_guard {
namespace {

SocketAddress unix_address(const std::string& path) {
    sockaddr_un address{};
    address.sun_family = AF_UNIX;
    path.copy(address.sun_path, sizeof address.sun_path - 1);
    return {AF_UNIX, {reinterpret_cast<const char*>(&address), sizeof address}};
}

std::vector<SocketAddress> ask_system(const RedisEndpoint& endpoint) {
    addrinfo hints{};
    hints.ai_socktype = SOCK_STREAM;
    addrinfo* found = nullptr;
    if (const int status = getaddrinfo(endpoint.host.c_str(), std::to_string(endpoint.port).c_str(),
                                       &hints, &found)) {
        throw RedisError("cannot look up " + endpoint.host + ": " + gai_strerror(status));
    }
    const std::unique_ptr<addrinfo, decltype(&freeaddrinfo)> owner(found, freeaddrinfo);
    std::vector<SocketAddress> addresses;
    for (const addrinfo* each = found; each != nullptr; each = each->ai_next) {
        addresses.push_back(
            {each->ai_family, {reinterpret_cast<const char*>(each->ai_addr), each->ai_addrlen}});
    }
    return addresses;
}

}  // namespace

bool is_ip_address(const std::string& host) {
    in6_addr ignored{};
    return inet_pton(AF_INET, host.c_str(), &ignored) == 1 ||
           inet_pton(AF_INET6, host.c_str(), &ignored) == 1;
}

std::vector<SocketAddress> look_up(const RedisEndpoint& endpoint, const Flag& stop) {
    if (endpoint.port == 0) {
        return {unix_address(endpoint.host)};
    }
    if (is_ip_address(endpoint.host)) {
        return ask_system(endpoint);
    }
    // getaddrinfo cannot be interrupted, so it gets a thread that owns all that it touches.
    std::packaged_task task([endpoint] { return ask_system(endpoint); });
    auto answer = task.get_future();
    const auto done = std::make_shared<Flag>();
    std::thread([task = std::move(task), done]() mutable {
        task();
        done->raise();
    }).detach();
    if (!wait_for(done->descriptor(), POLLIN, channel_limits::look_up_timeout, stop)) {
        throw RedisError("cannot look up " + endpoint.host + ": no answer in time");
    }
    return answer.get();
}

}  // namespace redirect_guard
