#include "channel/redis/connector.h"

#include <algorithm>
#include <charconv>
#include <utility>

#include "channel/runtime/channel_limits.h"

namespace redirect_guard {
namespace {

bool can_move(const RedisAddress& address) {
    const RedisEndpoint& server = address.endpoints.at(0);
    return !address.master_name.empty() || (server.port != 0 && !is_ip_address(server.host));
}

}  // namespace

Connector::Connector(RedisAddress address, const ChannelClock& clock, const Flag& stop)
    : address_(std::move(address)),
      clock_(clock),
      stop_(stop),
      next_look_(clock_.now() + channel_limits::relocation_interval) {}

Redis Connector::connect_to(const RedisEndpoint& server) const {
    Redis redis(Stream(address_, server, stop_), address_.login);
    if (address_.database != 0) {
        redis.run({"SELECT", std::to_string(address_.database)});
    }
    return redis;
}

RedisEndpoint Connector::ask_sentinel(const RedisEndpoint& sentinel) const {
    const Reply reply = Redis(Stream(address_, sentinel, stop_), address_.sentinel_login)
                            .run({"SENTINEL", "GET-MASTER-ADDR-BY-NAME", address_.master_name});
    RedisEndpoint master;
    if (reply.elements.size() == 2) {
        const std::string_view port = reply.elements[1].text;
        master.host = reply.elements[0].text;
        std::from_chars(port.begin(), port.end(), master.port);
    }
    if (master.port == 0) {
        throw RedisError("it knows no master named " + address_.master_name);
    }
    return master;
}

/// Calls `use` with the master that each sentinel names, until it succeeds.
template <typename Use>
auto Connector::with_master(Use use) const {
    const std::size_t count = address_.endpoints.size();
    const std::size_t first = first_sentinel_;
    std::string failures;
    for (std::size_t step = 0; step < count; ++step) {
        const std::size_t index = (first + step) % count;
        std::string subject = "sentinel " + to_string(address_.endpoints[index]);
        try {
            const RedisEndpoint master = ask_sentinel(address_.endpoints[index]);
            subject = "master " + to_string(master);
            auto result = use(master);
            first_sentinel_ = index;
            return result;
        } catch (const RedisError& error) {
            failures += (step == 0 ? "" : "; ") + subject + ": " + error.what();
        }
    }
    throw RedisError(failures);
}

Redis Connector::connect() const {
    if (address_.master_name.empty()) {
        return connect_to(address_.endpoints.at(0));
    }
    return with_master([this](const RedisEndpoint& master) {
        Redis redis = connect_to(master);
        // A sentinel that was cut off may not have heard of a failover.
        const Reply role = redis.run({"ROLE"});
        if (role.elements.empty() || role.elements[0].text != "master") {
            throw RedisError("it is not a master");
        }
        return redis;
    });
}

std::vector<SocketAddress> Connector::locate() const {
    const auto addresses_of = [this](const RedisEndpoint& server) {
        return look_up(server, stop_);
    };
    return address_.master_name.empty() ? addresses_of(address_.endpoints.at(0))
                                        : with_master(addresses_of);
}

bool Connector::has_moved(const Redis& connection) {
    if (!location_.valid()) {
        if (clock_.now() >= next_look_ && can_move(address_)) {
            location_ = std::async(std::launch::async, [this] { return locate(); });
        }
        return false;
    }
    if (!is_ready(location_)) {
        return false;
    }
    next_look_ = clock_.now() + channel_limits::relocation_interval;
    try {
        const std::vector<SocketAddress> addresses = location_.get();
        return std::ranges::find(addresses, connection.peer()) == addresses.end();
    } catch (const RedisError&) {
        // A working connection is not given up because DNS or the sentinels are down.
        return false;
    }
}

}  // namespace redirect_guard
