#pragma once

#include <cstdint>
#include <span>
#include <string>

#include "redirect_guard/table_builder.h"

namespace redirect_guard {

/// A trie in the layout of trie.h, and the flags that tell of it in a record's header.
struct EncodedTrie {
    /// Empty if there is nothing to hold.
    std::string bytes;
    unsigned flags = 0;
};

/// A domain's patterns and boundaries.
EncodedTrie encode_trie(const DomainEntry& domain, std::uint32_t seed);

EncodedTrie encode_grants(std::span<const Pattern> grants, std::uint32_t seed);

}  // namespace redirect_guard
