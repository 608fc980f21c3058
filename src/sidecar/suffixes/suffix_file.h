#pragma once

#include <filesystem>
#include <memory>
#include <string>

#include "sidecar/operations/suffix_list.h"

namespace redirect_guard {

/// Reads a list in publicsuffix.org's text format, or throws std::runtime_error with the cause.
[[nodiscard]] std::unique_ptr<SuffixList> load_suffix_list(const std::filesystem::path& file);

/// The same from text; `origin` names it in messages.
[[nodiscard]] std::unique_ptr<SuffixList> parse_suffix_list(const std::string& text,
                                                            const std::string& origin);

/// The rules alone, one to a line: a shorter text of the same list.
[[nodiscard]] std::string rules_in(const std::string& text);

/// The file's text, or throws std::runtime_error.
[[nodiscard]] std::string read_suffix_list(const std::filesystem::path& file);

}  // namespace redirect_guard
