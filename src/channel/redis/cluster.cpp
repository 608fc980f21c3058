#include "channel/redis/cluster.h"

#include <algorithm>
#include <charconv>
#include <set>
#include <utility>

#include "channel/runtime/channel_limits.h"

namespace redirect_guard {
namespace {

/// An empty host stands for the sender's own, and `?` for one that the cluster does not know.
std::optional<RedisEndpoint> announced_node(std::string_view host, long long port,
                                            const RedisEndpoint& sender) {
    if (host == "?" || port == 0 || !std::in_range<std::uint16_t>(port)) {
        return std::nullopt;
    }
    return RedisEndpoint{host.empty() ? sender.host : std::string(host),
                         static_cast<std::uint16_t>(port)};
}

/// CLUSTER SLOTS gives ranges: a first and a last slot, then the master and its replicas.
std::vector<RedisEndpoint> nodes_in(const Reply& ranges, const RedisEndpoint& sender) {
    std::vector<RedisEndpoint> nodes;
    std::set<std::string> seen;
    for (const Reply& range : ranges.elements) {
        for (const Reply& entry : range.elements) {
            if (entry.elements.size() < 2 || nodes.size() == channel_limits::max_known_nodes) {
                continue;
            }
            auto node = announced_node(entry.elements[0].text, entry.elements[1].integer, sender);
            if (node && seen.insert(to_string(*node)).second) {
                nodes.push_back(std::move(*node));
            }
        }
    }
    return nodes;
}

}  // namespace

bool is_cluster_node(Link& link) {
    try {
        const std::vector<Reply> fields = link.run({"HELLO", "2"}).elements;
        return std::ranges::adjacent_find(fields, [](const Reply& name, const Reply& value) {
                   return name.text == "mode" && value.text == "cluster";
               }) != fields.end();
    } catch (const ErrorReply& error) {
        // With these Redis hangs up. Proxies, and Redis before 6, just do not know the command.
        if (error.starts_with("DENIED") || error.starts_with("ERR max number of clients")) {
            throw;
        }
        return false;
    }
}

std::optional<Redirection> redirection_in(const ErrorReply& error, const RedisEndpoint& sender) {
    const bool is_lasting = error.starts_with("MOVED ");
    if (!is_lasting && !error.starts_with("ASK ")) {
        return std::nullopt;
    }
    // The form is `MOVED SLOT HOST:PORT`, and an IPv6 address has no brackets.
    std::string_view place = error.what();
    place.remove_prefix(place.rfind(' ') + 1);
    const std::size_t colon = place.rfind(':');
    long long port = 0;
    std::from_chars(place.begin() + (colon + 1), place.end(), port);
    if (auto node = announced_node(place.substr(0, colon), port, sender)) {
        return Redirection{std::move(*node), is_lasting};
    }
    return std::nullopt;
}

std::shared_ptr<Link> Cluster::dial(const RedisEndpoint& node) const {
    const auto certified_as = [&](const std::string& host) {
        return std::make_shared<Link>(Stream(address_, node, host, stop_), address_.login);
    };
    try {
        try {
            return certified_as(node.host);
        } catch (const RefusedCertificate&) {
            // Some services announce IP addresses, and certify only the name that they hand out.
            return certified_as(address_.endpoints.at(0).host);
        }
    } catch (const RedisError& error) {
        throw RedisError("node " + to_string(node) + ": " + error.what());
    }
}

void Cluster::learn_from(Link& link) {
    std::vector<RedisEndpoint> nodes;
    try {
        nodes = nodes_in(link.run({"CLUSTER", "SLOTS"}), link.endpoint());
    } catch (const ErrorReply&) {
        // The list is optional, and each proxy and managed service words its refusal differently.
    }
    const std::scoped_lock lock(mutex_);
    nodes_ = nodes.empty() ? std::vector{link.endpoint()} : std::move(nodes);
}

std::vector<RedisEndpoint> Cluster::next_nodes() {
    const std::scoped_lock lock(mutex_);
    std::vector<RedisEndpoint> chosen;
    while (chosen.size() < std::min(nodes_.size(), channel_limits::max_nodes_asked)) {
        chosen.push_back(nodes_[next_node_++ % nodes_.size()]);
    }
    return chosen;
}

}  // namespace redirect_guard
