#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>

#include "snapshot/bytes.h"
#include "snapshot/hash.h"

// One domain's trie: scheme unless it is https, subdomain, port unless it is 443, then path
// segments. A trie of grants is the same, with the whole host for a subdomain.
//
//     node    = header, label, [regex size, regex rules], [slot count, slots], children
//
// Each node is followed by its children, so a small trie shares a cache line or two with its
// domain. A node with many children, or large ones, has a hash index of them.
namespace redirect_guard {

enum class NodeKind : std::uint8_t {
    root,
    /// The label is all that precedes the domain, without the last dot; it may be empty.
    host,
    /// The same, for what follows `*.`.
    wildcard,
    /// A public suffix beneath the domain. An empty label is the domain itself.
    boundary,
    /// The label is the port's two bytes, or empty for any port.
    port,
    /// One or more canonical segments, each with its slash. Siblings differ in their first.
    path,
    /// With no label, it gathers its parent's globs, which are tried in turn. Theirs is
    /// `prefix*suffix` under a wildcard, and elsewhere the beginning of a segment, with its slash.
    glob,
    /// Under the root: a scheme with its `://` or `:`, or the whole of a literal pattern.
    text,
};

/// Which paths a pattern that ends at a node admits. A prefix admits both.
namespace admits {
inline constexpr unsigned here = 1;
inline constexpr unsigned below = 2;
}  // namespace admits

/// The fields of a node's 32-bit header.
struct NodeField {
    unsigned shift;
    unsigned bits;

    [[nodiscard]] constexpr std::uint32_t max() const { return (std::uint32_t{1} << bits) - 1; }
    [[nodiscard]] constexpr std::uint32_t of(std::uint32_t header) const {
        return header >> shift & max();
    }
    [[nodiscard]] constexpr std::uint32_t with(std::size_t value) const {
        return static_cast<std::uint32_t>(value) << shift;
    }
};

namespace node_field {
inline constexpr NodeField label_size{0, 11};
inline constexpr NodeField kind{11, 3};
inline constexpr NodeField admits{14, 2};
inline constexpr NodeField has_regexes{16, 1};
inline constexpr NodeField has_children{17, 1};
inline constexpr NodeField has_index{18, 1};
/// The distance to the next sibling; 0 in the last, and under an index.
inline constexpr NodeField skip{19, 13};
}  // namespace node_field

/// It is followed by the two regexes.
struct RegexRuleHeader {
    std::uint16_t admits;
    std::uint16_t subdomain_size;
    std::uint16_t path_size;
};

struct RegexRule {
    unsigned admits;
    std::string_view subdomain;
    std::string_view path;
};

/// Takes the first rule off `rules`.
inline RegexRule take_regex_rule(std::string_view& rules) {
    const auto header = read_as<RegexRuleHeader>(rules.data());
    const std::string_view subdomain(rules.data() + sizeof header, header.subdomain_size);
    const std::string_view path(subdomain.end(), header.path_size);
    rules.remove_prefix(sizeof header + subdomain.size() + path.size());
    return {header.admits, subdomain, path};
}

/// What an index hashes: a path's first segment, or any other label whole.
inline std::uint64_t hash_of_label(NodeKind kind, std::string_view label, std::uint32_t seed) {
    return hash_of(kind == NodeKind::path ? label.substr(0, label.find('/', 1)) : label,
                   std::uint64_t{seed} + static_cast<unsigned>(kind));
}

/// It is followed by the slots: 32-bit offsets from this header, or 0.
struct ChildIndexHeader {
    std::uint32_t slot_count;
    std::uint32_t seed;
};

/// A view of one node of a checked trie, or of none.
class Node {
public:
    Node() = default;
    explicit Node(const char* bytes) : bytes_(bytes), header_(read_as<std::uint32_t>(bytes)) {}

    explicit operator bool() const { return bytes_ != nullptr; }

    [[nodiscard]] std::uint32_t get(NodeField field) const { return field.of(header_); }

    [[nodiscard]] std::string_view label() const {
        return {bytes_ + sizeof header_, get(node_field::label_size)};
    }

    [[nodiscard]] std::string_view regex_rules() const {
        const char* start = label().end();
        if (get(node_field::has_regexes) == 0) {
            return {start, start};
        }
        return {start + sizeof(std::uint32_t), read_as<std::uint32_t>(start)};
    }

    /// The child with exactly this label.
    [[nodiscard]] Node child(NodeKind kind, std::string_view text) const {
        return find(kind, text, [text](std::string_view label) { return same_bytes(label, text); });
    }

    /// The child whose segments begin `path`.
    [[nodiscard]] Node child_along(std::string_view path) const {
        return find(NodeKind::path, path, [path](std::string_view label) {
            return (label.size() < path.size() ? path[label.size()] == '/'
                                               : label.size() == path.size()) &&
                   same_bytes(label.data(), path.data(), label.size());
        });
    }

    /// Whether one of the globs that hang on this node satisfies `accepts`.
    template <typename Accepts>
    [[nodiscard]] bool any_glob(Accepts accepts) const {
        const Node globs = child(NodeKind::glob, "");
        if (!globs || globs.get(node_field::has_children) == 0) {
            return false;
        }
        const char* children = globs.regex_rules().end();
        return static_cast<bool>(globs.get(node_field::has_index) != 0
                                     ? scan_index(children, accepts)
                                     : scan_in_order(children, accepts));
    }

private:
    template <typename Matches>
    [[nodiscard]] Node find(NodeKind kind, std::string_view text, Matches matches) const {
        if (get(node_field::has_children) == 0) {
            return {};
        }
        const auto is_wanted = [&](Node node) {
            return node.get(node_field::kind) == static_cast<unsigned>(kind) &&
                   matches(node.label());
        };
        const char* children = regex_rules().end();
        if (get(node_field::has_index) != 0) [[unlikely]] {
            return find_in_index(children, kind, text, is_wanted);
        }
        return scan_in_order(children, is_wanted);
    }

    template <typename IsWanted>
    static Node scan_index(const char* index, IsWanted is_wanted) {
        const char* slots = index + sizeof(ChildIndexHeader);
        for (std::uint32_t at = 0; at < read_as<ChildIndexHeader>(index).slot_count; ++at) {
            const auto offset = read_as<std::uint32_t>(slots + sizeof(std::uint32_t) * at);
            if (offset != 0 && is_wanted(Node(index + offset))) {
                return Node(index + offset);
            }
        }
        return {};
    }

    template <typename IsWanted>
    static Node scan_in_order(const char* children, IsWanted is_wanted) {
        for (Node node(children);; node = Node(node.bytes_ + node.get(node_field::skip))) {
            if (is_wanted(node)) {
                return node;
            }
            if (node.get(node_field::skip) == 0) {
                return {};
            }
        }
    }

    template <typename IsWanted>
    static Node find_in_index(const char* index, NodeKind kind, std::string_view text,
                              IsWanted is_wanted) {
        const auto [count, seed] = read_as<ChildIndexHeader>(index);
        const char* slots = index + sizeof(ChildIndexHeader);
        for (std::uint32_t at = first_slot(hash_of_label(kind, text, seed), count);;
             at = next_slot(at, count)) {
            const auto offset = read_as<std::uint32_t>(slots + sizeof(std::uint32_t) * at);
            if (offset == 0) {
                return {};
            }
            if (const Node node(index + offset); is_wanted(node)) {
                return node;
            }
        }
    }

    const char* bytes_ = nullptr;
    std::uint32_t header_ = 0;
};

}  // namespace redirect_guard
