#pragma once

#include <string>
#include <vector>

#include "redirect_guard/result.h"
#include "redirect_guard/signing.h"

// A problem's message has the path and the cause, and nothing of what the file holds.
namespace redirect_guard {

/// The file's first line.
[[nodiscard]] Result<std::string> read_password_file(const std::string& path);

/// One or more keys in PEM.
[[nodiscard]] Result<std::vector<PublicKey>> read_public_key_file(const std::string& path);

}  // namespace redirect_guard
