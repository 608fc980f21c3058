#include "snapshot/trie_check.h"

#include <algorithm>
#include <vector>

#include "redirect_guard/url.h"
#include "snapshot/trie.h"

// Each `take_` function checks what `rest` begins with, and steps past it.
namespace redirect_guard {
namespace {

/// Every level below the port uses up a byte of a pattern.
constexpr std::size_t max_depth = max_url_bytes;

bool take_node(std::string_view& rest, std::size_t depth);

bool take_bytes(std::string_view& rest, std::size_t size) {
    if (rest.size() < size) {
        return false;
    }
    rest.remove_prefix(size);
    return true;
}

template <Packed Value>
bool take_value(std::string_view& rest, Value& value) {
    if (rest.size() < sizeof value) {
        return false;
    }
    value = read_as<Value>(rest.data());
    return take_bytes(rest, sizeof value);
}

bool take_regex_rules(std::string_view& rest) {
    std::uint32_t size = 0;
    if (!take_value(rest, size)) {
        return false;
    }
    for (std::string_view rules = rest.substr(0, size); !rules.empty();) {
        RegexRuleHeader rule{};
        if (!take_value(rules, rule) ||
            !take_bytes(rules, std::size_t{rule.subdomain_size} + rule.path_size)) {
            return false;
        }
    }
    return take_bytes(rest, size);
}

bool take_children_in_order(std::string_view& rest, std::size_t depth) {
    for (;;) {
        const char* child = rest.data();
        if (!take_node(rest, depth)) {
            return false;
        }
        const std::uint32_t skip = Node(child).get(node_field::skip);
        if (skip != rest.data() - child) {
            return skip == 0;
        }
    }
}

bool take_indexed_children(std::string_view& rest, std::size_t depth) {
    const char* index = rest.data();
    ChildIndexHeader header{};
    if (!take_value(rest, header)) {
        return false;
    }
    std::vector<std::uint32_t> offsets;
    for (std::uint32_t slot = 0; slot < header.slot_count; ++slot) {
        std::uint32_t offset = 0;
        if (!take_value(rest, offset)) {
            return false;
        }
        if (offset != 0) {
            offsets.push_back(offset);
        }
    }
    std::sort(offsets.begin(), offsets.end());
    return offsets.size() < header.slot_count &&
           std::all_of(offsets.begin(), offsets.end(), [&](std::uint32_t offset) {
               return offset == rest.data() - index && take_node(rest, depth);
           });
}

bool take_node(std::string_view& rest, std::size_t depth) {
    std::uint32_t header = 0;
    if (depth > max_depth || !take_value(rest, header) ||
        !take_bytes(rest, node_field::label_size.of(header)) ||
        (node_field::has_regexes.of(header) != 0 && !take_regex_rules(rest))) {
        return false;
    }
    if (node_field::has_children.of(header) == 0) {
        return true;
    }
    return node_field::has_index.of(header) != 0 ? take_indexed_children(rest, depth + 1)
                                                 : take_children_in_order(rest, depth + 1);
}

}  // namespace

bool is_sound_trie(std::string_view bytes) {
    return take_node(bytes, 0) && bytes.empty();
}

}  // namespace redirect_guard
