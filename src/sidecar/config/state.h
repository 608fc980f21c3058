#pragma once

#include <filesystem>
#include <string>

#include "redirect_guard/signing.h"

namespace redirect_guard {

// Both make the folder and their files if these are missing, and throw std::runtime_error with
// the path and the cause. Processes that start together end up with the same secrets.

/// Reads `operator-token`.
[[nodiscard]] std::string load_operator_token(const std::filesystem::path& state_dir);

/// Reads `signing-key`, and writes `public-key` beside it unless that matches already.
[[nodiscard]] SigningKey load_signing_key(const std::filesystem::path& state_dir);

}  // namespace redirect_guard
