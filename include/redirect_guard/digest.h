#pragma once

#include <array>
#include <cstdint>
#include <string_view>

namespace redirect_guard {

using Digest = std::array<std::uint8_t, 32>;

[[nodiscard]] Digest sha256(std::string_view bytes);

[[nodiscard]] inline std::string_view as_text(const Digest& digest) {
    return {reinterpret_cast<const char*>(digest.data()), digest.size()};
}

}  // namespace redirect_guard
