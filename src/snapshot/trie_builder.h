#pragma once

#include <cstdint>
#include <string>

#include "redirect_guard/table_builder.h"

namespace redirect_guard {

/// Encodes a domain's patterns and boundaries in the layout of trie.h.
std::string encode_trie(const DomainEntry& domain, std::uint32_t seed);

}  // namespace redirect_guard
