#pragma once

#ifdef __SSE2__
#include <emmintrin.h>
#endif

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <string_view>

namespace redirect_guard {

inline constexpr std::size_t block_size = 16;

/// Sixteen bytes of a text that is at least that long. In a mask, bit 0 is the byte at `offset`.
/// Nothing past the text is read: the last block steps back, and its masks are shifted to match.
class Block {
public:
    /// The compiler's own vectors, which become SSE2 or NEON. A comparison gives -1 or 0 a byte.
    using Bytes = signed char __attribute__((vector_size(block_size)));

    Block(std::string_view text, std::size_t offset) {
        const std::size_t start = std::min(offset, text.size() - block_size);
        std::memcpy(&bytes_, text.data() + start, block_size);
        overlap_ = static_cast<unsigned>(offset - start);
    }

    [[nodiscard]] Bytes is(char c) const { return bytes_ == static_cast<signed char>(c); }

    /// Moves the range to the bottom of the signed bytes, where one comparison finds it.
    [[nodiscard]] Bytes is_between(char low, char high) const {
        using Wrapping = unsigned char __attribute__((vector_size(block_size)));
        const auto moved = Wrapping(bytes_) + static_cast<unsigned char>(0x80 - low);
        return Bytes(moved) < static_cast<signed char>(0x80 + high - low + 1);
    }

    [[nodiscard]] std::uint64_t where(Bytes matches) const { return signs(matches) >> overlap_; }
    [[nodiscard]] std::uint64_t where_not(Bytes matches) const {
        return (signs(matches) ^ 0xFFFFU) >> overlap_;
    }
    [[nodiscard]] std::uint64_t where_not_ascii() const { return where(bytes_); }

private:
    static unsigned signs(Bytes bytes) {
#ifdef __SSE2__
        // NOLINTNEXTLINE(portability-simd-intrinsics)
        return static_cast<unsigned>(_mm_movemask_epi8(__m128i(bytes)));
#else
        unsigned mask = 0;
        for (std::size_t at = 0; at < block_size; ++at) {
            mask |= (bytes[at] < 0 ? 1U : 0U) << at;
        }
        return mask;
#endif
    }

    Bytes bytes_;
    unsigned overlap_;
};

}  // namespace redirect_guard
