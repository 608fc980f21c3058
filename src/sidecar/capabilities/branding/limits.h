#pragma once

#include <cstddef>

namespace redirect_guard {

/// Below the HTTP server's limit on a body, so that a near miss gets the more helpful refusal.
inline constexpr std::size_t max_image_bytes = std::size_t{1024} * 1024;
inline constexpr std::size_t max_organization_image_bytes = 1024 * max_image_bytes;

inline constexpr std::size_t max_font_family_bytes = 256;
inline constexpr std::size_t max_locale_bytes = 64;

}  // namespace redirect_guard
