#pragma once

#include <atomic>
#include <cstddef>
#include <future>
#include <memory>
#include <string>
#include <vector>

#include "channel/redis/redis.h"

namespace redirect_guard {

/// Finds the Redis that an address means at present: by its name, by asking its sentinels, or by
/// asking the nodes of its cluster.
class Connector {
public:
    Connector(RedisAddress address, const ChannelClock& clock, const Flag& stop);

    /// Logged in and on the right database. It may be called from any thread.
    [[nodiscard]] Redis connect() const;

    /// Whether the name or the sentinels have come to point away from `connection`, which may well
    /// still answer. It asks in the background every few seconds, and waits for neither.
    /// As often, it has `connection` list its cluster's nodes.
    [[nodiscard]] bool has_moved(Redis& connection);

    [[nodiscard]] const RedisAddress& address() const { return address_; }

private:
    [[nodiscard]] Redis connect_to(const RedisEndpoint& server) const;
    [[nodiscard]] Redis connect_to_slot(std::shared_ptr<Link> node) const;
    [[nodiscard]] Redis connect_by_other_node(std::string failure) const;
    [[nodiscard]] RedisEndpoint ask_sentinel(const RedisEndpoint& sentinel) const;
    template <typename Use>
    auto with_master(Use use) const;
    [[nodiscard]] std::vector<SocketAddress> locate() const;

    const RedisAddress address_;
    const ChannelClock& clock_;
    const Flag& stop_;
    const std::shared_ptr<Cluster> cluster_;
    /// Where the address's name last led to a cluster's node, which need not be the one in use.
    mutable std::atomic<std::shared_ptr<const SocketAddress>> cluster_entry_;
    /// The last to give a good answer is asked first.
    mutable std::atomic<std::size_t> first_sentinel_ = 0;
    SteadyClock::time_point next_look_;
    std::future<std::vector<SocketAddress>> location_;
};

}  // namespace redirect_guard
