#pragma once

#include <memory>
#include <mutex>
#include <optional>
#include <vector>

#include "channel/redis/link.h"

namespace redirect_guard {

/// Asked with HELLO, which no ACL can withhold.
[[nodiscard]] bool is_cluster_node(Link& link);

/// A node's answer to a command for a key that it does not hold. The command has not been run.
struct Redirection {
    RedisEndpoint node;
    /// MOVED: that node owns the slot. Otherwise ASK: it is taking the slot over, key by key.
    bool is_lasting;
};

/// Nothing if the error is of another kind.
[[nodiscard]] std::optional<Redirection> redirection_in(const ErrorReply& error,
                                                        const RedisEndpoint& sender);

/// The nodes of a Redis Cluster, as last heard of. All the connections to one address share it,
/// from any thread.
class Cluster {
public:
    Cluster(RedisAddress address, const Flag& stop) : address_(std::move(address)), stop_(stop) {}

    [[nodiscard]] std::shared_ptr<Link> dial(const RedisEndpoint& node) const;

    /// Remembers the nodes that this one knows of, or itself alone if it may not tell.
    void learn_from(Link& link);
    /// A few nodes to ask, and others at the next call. None if no node has been reached yet.
    [[nodiscard]] std::vector<RedisEndpoint> next_nodes();

private:
    const RedisAddress address_;
    const Flag& stop_;
    std::mutex mutex_;
    std::vector<RedisEndpoint> nodes_;
    std::size_t next_node_ = 0;
};

}  // namespace redirect_guard
