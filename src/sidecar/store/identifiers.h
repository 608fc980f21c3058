#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

#include "redirect_guard/digest.h"

namespace redirect_guard {

/// `prefix`, the time and random digits. Later IDs sort later, so lists come in order of creation
/// and indexes grow at their end.
[[nodiscard]] std::string new_identifier(std::string_view prefix);

/// Unguessable bytes, in hexadecimal.
[[nodiscard]] std::string random_hexadecimal(std::size_t bytes);

[[nodiscard]] std::string to_hexadecimal(std::string_view bytes);
[[nodiscard]] std::string to_base64(std::string_view bytes);
/// Empty if it is malformed.
[[nodiscard]] std::string from_base64(std::string_view text);
/// These two take digits in either case.
[[nodiscard]] std::optional<std::string> from_hexadecimal(std::string_view text);
[[nodiscard]] std::optional<Digest> digest_from_hexadecimal(std::string_view text);

}  // namespace redirect_guard
