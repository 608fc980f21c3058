#pragma once

#include <cstddef>
#include <filesystem>
#include <string>

#include "redirect_guard/result.h"

namespace redirect_guard {

/// A whole file, or a pipe. A problem's message has the path and the cause.
[[nodiscard]] Result<std::string> read_file(const std::filesystem::path& path,
                                            std::size_t max_bytes);

/// The same as UTF-8, from whichever Unicode encoding its first bytes show.
[[nodiscard]] Result<std::string> read_text_file(const std::filesystem::path& path,
                                                 std::size_t max_bytes);

}  // namespace redirect_guard
