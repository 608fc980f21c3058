#include "snapshot/trie_builder.h"

#include <algorithm>
#include <map>
#include <span>
#include <stdexcept>
#include <utility>
#include <vector>

#include "snapshot/trie.h"

namespace redirect_guard {
namespace {

/// Up to here, stepping through the children is as quick as hashing.
constexpr std::size_t max_unindexed_children = 6;

using Edge = std::pair<NodeKind, std::string>;

struct Draft {
    unsigned admits = 0;
    std::string regex_rules;
    std::map<Edge, Draft> children;

    Draft& child(NodeKind kind, std::string_view label) {
        return children[{kind, std::string(label)}];
    }
};

std::string_view subdomain_of(std::string_view host, const DomainName& domain) {
    if (!is_within(host, domain.text())) {
        throw std::invalid_argument(std::string(host) + " is not within " + domain.text());
    }
    host.remove_suffix(std::min(host.size(), domain.text().size() + 1));
    return host;
}

/// Spelled as `canonical_path` spells it.
std::string label_of(std::string_view segment) {
    std::string label = "/";
    for (const char& c : segment) {
        label += c == '%' ? "%25" : c == '/' ? "%2F" : std::string_view(&c, 1);
    }
    return label;
}

void add_rule(Draft& node, const Pattern& pattern, unsigned admitted) {
    if (pattern.subdomain_regex.empty() && pattern.path_regex.empty()) {
        node.admits |= admitted;
        return;
    }
    if (std::max(pattern.subdomain_regex.size(), pattern.path_regex.size()) > max_regex_bytes) {
        throw std::invalid_argument("a regex of " + to_string(pattern) + " is too long");
    }
    node.regex_rules +=
        bytes_of(RegexRuleHeader{static_cast<std::uint16_t>(admitted),
                                 static_cast<std::uint16_t>(pattern.subdomain_regex.size()),
                                 static_cast<std::uint16_t>(pattern.path_regex.size())});
    node.regex_rules += pattern.subdomain_regex + pattern.path_regex;
}

void add_pattern(Draft& root, const Pattern& pattern, const DomainName& domain) {
    Draft* node = &root.child(pattern.wildcard ? NodeKind::wildcard : NodeKind::host,
                              subdomain_of(pattern.host, domain));
    if (pattern.port != default_port) {
        node = &node->child(NodeKind::port, bytes_of(pattern.port));
    }
    std::span<const std::string> segments = pattern.segments;
    unsigned admitted = pattern.match == Match::exact ? admits::here : admits::here | admits::below;
    // A prefix that ends in a slash admits whatever is below the segment before it.
    if (pattern.match == Match::prefix && !segments.empty() && segments.back().empty()) {
        segments = segments.first(segments.size() - 1);
        admitted = admits::below;
    }
    for (const std::string& segment : segments) {
        node = &node->child(NodeKind::path, label_of(segment));
    }
    add_rule(*node, pattern, admitted);
}

std::string join_in_order(std::vector<std::string>& children) {
    std::string bytes;
    for (std::string& child : children) {
        if (&child != &children.back()) {
            write_at(child, 0,
                     read_as<std::uint32_t>(child.data()) | node_field::skip.with(child.size()));
        }
        bytes += child;
    }
    return bytes;
}

std::string join_with_index(const std::vector<std::string>& children, std::uint32_t seed) {
    const auto count = static_cast<std::uint32_t>(2 * children.size());
    std::string bytes(bytes_of(ChildIndexHeader{count, seed}));
    bytes.resize(bytes.size() + sizeof(std::uint32_t) * count);
    const auto offset_of = [](std::uint32_t slot) {
        return sizeof(ChildIndexHeader) + sizeof(std::uint32_t) * slot;
    };
    for (const std::string& child : children) {
        const Node node(child.data());
        const auto kind = static_cast<NodeKind>(node.get(node_field::kind));
        std::uint32_t slot = first_slot(hash_of_label(kind, node.label(), seed), count);
        while (read_as<std::uint32_t>(bytes.data() + offset_of(slot)) != 0) {
            slot = next_slot(slot, count);
        }
        write_at(bytes, offset_of(slot), static_cast<std::uint32_t>(bytes.size()));
        bytes += child;
    }
    return bytes;
}

/// Joins a run of segments that neither forks nor ends a pattern into one label.
const Draft& compress(const Draft& start, std::string& label) {
    const Draft* node = &start;
    while (node->children.size() == 1 && node->admits == 0 && node->regex_rules.empty()) {
        label += node->children.begin()->first.second;
        node = &node->children.begin()->second;
    }
    return *node;
}

std::string encode(NodeKind kind, std::string label, const Draft& start, std::uint32_t seed) {
    const Draft& node = kind == NodeKind::path ? compress(start, label) : start;
    if (label.size() > node_field::label_size.max()) {
        throw std::invalid_argument("a pattern's path is too long");
    }
    std::vector<std::string> children;
    bool indexed = node.children.size() > max_unindexed_children;
    for (const auto& [edge, child] : node.children) {
        children.push_back(encode(edge.first, edge.second, child, seed));
        indexed = indexed || children.back().size() > node_field::skip.max();
    }
    std::string bytes(bytes_of(node_field::label_size.with(label.size()) |
                               node_field::kind.with(static_cast<unsigned>(kind)) |
                               node_field::admits.with(node.admits) |
                               node_field::has_regexes.with(node.regex_rules.empty() ? 0 : 1) |
                               node_field::has_children.with(children.empty() ? 0 : 1) |
                               node_field::has_index.with(indexed ? 1 : 0)));
    bytes += label;
    if (!node.regex_rules.empty()) {
        bytes += bytes_of(static_cast<std::uint32_t>(node.regex_rules.size()));
        bytes += node.regex_rules;
    }
    bytes += indexed ? join_with_index(children, seed) : join_in_order(children);
    return bytes;
}

}  // namespace

std::string encode_trie(const DomainEntry& domain, std::uint32_t seed) {
    Draft root;
    for (const Pattern& pattern : domain.patterns) {
        add_pattern(root, pattern, domain.name);
    }
    for (const DomainName& boundary : domain.boundaries) {
        root.child(NodeKind::boundary, subdomain_of(boundary.text(), domain.name));
    }
    return encode(NodeKind::root, "", root, seed);
}

}  // namespace redirect_guard
