#pragma once

#include <array>
#include <string>
#include <string_view>

#include "redirect_guard/result.h"

namespace redirect_guard {

// Sign-in pages paste these settings into CSS and HTML, so none may hold a character that means
// something there.

inline constexpr auto corner_styles =
    std::to_array<std::string_view>({"rounded", "square", "pill"});
inline constexpr auto image_types =
    std::to_array<std::string_view>({"image/png", "image/jpeg", "image/webp"});

/// `#rgb` or `#rrggbb`.
[[nodiscard]] Result<std::string> parse_color(std::string_view text);
/// Unquoted names, with commas between them.
[[nodiscard]] Result<std::string> parse_font_family(std::string_view text);
[[nodiscard]] Result<std::string> parse_corner_style(std::string_view text);
/// Has the shape of a BCP 47 tag; the registry of languages is not consulted.
[[nodiscard]] Result<std::string> parse_locale(std::string_view text);

/// Which of `image_types` the bytes begin as.
[[nodiscard]] Result<std::string_view> sniff_image(std::string_view bytes);

}  // namespace redirect_guard
