#pragma once

#include <string>
#include <string_view>

#include "redirect_guard/names.h"
#include "redirect_guard/pattern.h"
#include "redirect_guard/result.h"
#include "sidecar/store/patterns.h"

namespace redirect_guard {

// The rules for what people type, shared by the API and by imports.

[[nodiscard]] Result<std::string> parse_connection_name(std::string_view text);

/// A bare name, normalised as a URL's host is, and not reduced.
[[nodiscard]] Result<DomainName> parse_domain_name(std::string_view text);

/// One line of text, or nothing if it is blank.
[[nodiscard]] Result<std::optional<std::string>> parse_profile_field(std::string_view text);

/// A pattern with its regexes vetted.
[[nodiscard]] Result<Pattern> parse_whole_pattern(const PatternText& text);

}  // namespace redirect_guard
