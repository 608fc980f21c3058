#pragma once

#include <string_view>
#include <vector>

namespace redirect_guard {

struct Asset {
    /// Its path within assets/.
    std::string_view name;
    /// The SHA-256 of `bytes`, in hexadecimal.
    std::string_view digest;
    std::string_view bytes;
};

/// The build defines it, with cmake/embed_assets.cmake.
[[nodiscard]] const std::vector<Asset>& console_assets();

}  // namespace redirect_guard
