#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "redirect_guard/digest.h"

namespace redirect_guard {

/// HMAC-SHA-256.
[[nodiscard]] Digest hmac(std::string_view key, std::string_view text);

// For secrets that are too short to hide behind a plain digest. The key is never in the database.

/// HMAC-SHA-256, in hexadecimal.
[[nodiscard]] std::string keyed_digest(const Digest& key, std::string_view text);

/// Encrypts `text`, for a column that may also hold plain text.
[[nodiscard]] std::string encrypt(const Digest& key, std::string_view text);
/// Gives plain text back as it is. Nothing if another key encrypted it.
[[nodiscard]] std::optional<std::string> decrypt(const Digest& key, std::string_view stored);

}  // namespace redirect_guard
