#include "snapshot/trie_builder.h"

#include <algorithm>
#include <map>
#include <span>
#include <stdexcept>
#include <utility>
#include <vector>

#include "snapshot/format.h"
#include "snapshot/trie.h"
#include "url/scheme.h"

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
    Draft& glob(std::string_view label) {
        return child(NodeKind::glob, "").child(NodeKind::glob, label);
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

bool has_affix(const Pattern& pattern) {
    return !pattern.label_prefix.empty() || !pattern.label_suffix.empty();
}

/// The node from which a pattern's path starts. `host` is as the trie spells it.
Draft& add_origin(Draft& start, const Pattern& pattern, std::string_view host) {
    Draft* node = &start.child(pattern.wildcard ? NodeKind::wildcard : NodeKind::host, host);
    if (has_affix(pattern)) {
        node = &node->glob(pattern.label_prefix + '*' + pattern.label_suffix);
    }
    if (pattern.any_port) {
        return node->child(NodeKind::port, "");
    }
    return pattern.port == default_port ? *node
                                        : node->child(NodeKind::port, bytes_of(pattern.port));
}

/// Returns the flag that a record with this pattern needs, if any.
unsigned add_pattern(Draft& root, const Pattern& pattern, std::string_view host) {
    // A walk begins only where there is such a node, so a literal makes it too.
    Draft& start =
        pattern.scheme == https_scheme ? root : root.child(NodeKind::text, pattern.scheme);
    if (pattern.match == Match::literal) {
        root.child(NodeKind::text, pattern.literal).admits = admits::here;
        return RecordHeader::has_globs;
    }
    Draft* node = &add_origin(start, pattern, host);
    std::span<const std::string> segments = pattern.segments;
    unsigned admitted = pattern.match == Match::exact ? admits::here : admits::here | admits::below;
    // A prefix that ends in a slash admits whatever is below the segment before it.
    if (pattern.match == Match::prefix && !segments.empty() && segments.back().empty()) {
        segments = segments.first(segments.size() - 1);
        admitted = admits::below;
    }
    for (const std::string& segment : segments) {
        node = pattern.any_ending && &segment == &segments.back()
                   ? &node->glob(label_of(segment))
                   : &node->child(NodeKind::path, label_of(segment));
    }
    add_rule(*node, pattern, admitted);
    const bool globbed = has_affix(pattern) || pattern.any_port || pattern.any_ending;
    return globbed ? RecordHeader::has_globs : 0U;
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
    while (node->children.size() == 1 && node->admits == 0 && node->regex_rules.empty() &&
           node->children.begin()->first.first == NodeKind::path) {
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

EncodedTrie encode_trie(const DomainEntry& domain, std::uint32_t seed) {
    Draft root;
    unsigned flags = 0;
    for (const Pattern& pattern : domain.patterns) {
        const std::string proved = provable_host(pattern);
        const std::string_view subdomain = subdomain_of(proved, domain.name);
        flags |= pattern.scheme == https_scheme
                     ? add_pattern(root, pattern, subdomain) | RecordHeader::has_patterns
                     : add_pattern(root, pattern, pattern.host);
    }
    for (const DomainName& boundary : domain.boundaries) {
        root.child(NodeKind::boundary, subdomain_of(boundary.text(), domain.name));
    }
    if (root.children.empty()) {
        return {};
    }
    if (!domain.boundaries.empty() || (flags & RecordHeader::has_patterns) == 0) {
        flags |= RecordHeader::has_boundaries;
    }
    return {encode(NodeKind::root, "", root, seed), flags};
}

EncodedTrie encode_grants(std::span<const Pattern> grants, std::uint32_t seed) {
    if (grants.empty()) {
        return {};
    }
    Draft root;
    unsigned flags = RecordHeader::has_patterns;
    for (const Pattern& grant : grants) {
        flags |= add_pattern(root, grant, grant.host);
    }
    return {encode(NodeKind::root, "", root, seed), flags};
}

}  // namespace redirect_guard
