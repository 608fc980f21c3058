#pragma once

#include <filesystem>
#include <memory>

#include "sidecar/domains/suffix_list.h"

namespace redirect_guard {

/// Reads a list in publicsuffix.org's text format, or throws std::runtime_error with the cause.
[[nodiscard]] std::unique_ptr<SuffixList> load_suffix_list(const std::filesystem::path& file);

}  // namespace redirect_guard
