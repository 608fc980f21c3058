#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "redirect_guard/digest.h"

/// Bytes as text, for columns, cursors and headers.
namespace redirect_guard {

[[nodiscard]] std::string to_hexadecimal(std::string_view bytes);
/// How keys and tokens are stored.
[[nodiscard]] std::string hexadecimal_sha256(std::string_view bytes);
[[nodiscard]] std::string to_base64(std::string_view bytes);
/// Empty if it is malformed.
[[nodiscard]] std::string from_base64(std::string_view text);
/// These two take digits in either case.
[[nodiscard]] std::optional<std::string> from_hexadecimal(std::string_view text);
[[nodiscard]] std::optional<Digest> digest_from_hexadecimal(std::string_view text);

}  // namespace redirect_guard
