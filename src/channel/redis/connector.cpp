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
      cluster_(std::make_shared<Cluster>(address_, stop)),
      next_look_(clock_.now() + channel_limits::relocation_interval) {}

Redis Connector::connect_to(const RedisEndpoint& server) const {
    auto link = std::make_shared<Link>(Stream(address_, server, stop_), address_.login);
    if (address_.database != 0) {
        link->run({"SELECT", std::to_string(address_.database)});
    }
    if (!address_.master_name.empty() || !is_cluster_node(*link)) {
        return Redis(std::move(link));
    }
    cluster_entry_ = std::make_shared<const SocketAddress>(link->peer());
    return connect_to_slot(std::move(link));
}

Redis Connector::connect_to_slot(std::shared_ptr<Link> node) const {
    Redis redis(std::move(node), cluster_);
    // Any command with a key leads to the slot's master.
    redis.run({"GETRANGE", redis.key("probe"), "0", "0"});
    cluster_->learn_from(redis.link());
    return redis;
}

/// `failure` is that of the node in the address. What a live node reports says more.
Redis Connector::connect_by_other_node(std::string failure) const {
    for (const RedisEndpoint& node : cluster_->next_nodes()) {
        bool is_alive = false;
        try {
            const std::shared_ptr<Link> link = cluster_->dial(node);
            is_alive = is_cluster_node(*link);
            if (is_alive) {
                return connect_to_slot(link);
            }
        } catch (const RedisError& error) {
            failure = is_alive ? error.what() : failure;
        }
    }
    throw RedisError(failure);
}

RedisEndpoint Connector::ask_sentinel(const RedisEndpoint& sentinel) const {
    const Reply reply = Link(Stream(address_, sentinel, stop_), address_.sentinel_login)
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
        try {
            return connect_to(address_.endpoints.at(0));
        } catch (const RedisError& error) {
            return connect_by_other_node(error.what());
        }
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

bool Connector::has_moved(Redis& connection) {
    if (!location_.valid()) {
        if (clock_.now() < next_look_) {
            return false;
        }
        next_look_ = clock_.now() + channel_limits::relocation_interval;
        if (can_move(address_)) {
            location_ = std::async(std::launch::async, [this] { return locate(); });
        }
        try {
            if (connection.is_in_cluster()) {
                cluster_->learn_from(connection.link());
            }
            return false;
        } catch (const RedisError&) {
            return true;
        }
    }
    if (!is_ready(location_)) {
        return false;
    }
    next_look_ = clock_.now() + channel_limits::relocation_interval;
    try {
        const std::vector<SocketAddress> addresses = location_.get();
        const SocketAddress in_use =
            connection.is_in_cluster() ? *cluster_entry_.load() : connection.link().peer();
        return std::ranges::find(addresses, in_use) == addresses.end();
    } catch (const RedisError&) {
        // A working connection is not given up because DNS or the sentinels are down.
        return false;
    }
}

}  // namespace redirect_guard
