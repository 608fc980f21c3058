#pragma once

#define XXH_INLINE_ALL
#include <xxhash.h>

#include <cstdint>
#include <string_view>

namespace redirect_guard {

/// Seeded, so that no one can choose names that crowd one slot.
inline std::uint64_t hash_of(std::string_view text, std::uint64_t seed) {
    return XXH3_64bits_withSeed(text.data(), text.size(), seed);
}

/// Maps a hash onto a table of any size, without a division.
inline std::uint32_t first_slot(std::uint64_t hash, std::uint32_t slot_count) {
    return static_cast<std::uint32_t>((hash >> 32) * slot_count >> 32);
}

inline std::uint32_t next_slot(std::uint32_t slot, std::uint32_t slot_count) {
    return slot + 1 == slot_count ? 0 : slot + 1;
}

}  // namespace redirect_guard
