#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "redirect_guard/result.h"
#include "redirect_guard/url.h"

namespace redirect_guard {

inline constexpr std::size_t max_regex_bytes = 512;
/// Bounds the regex work of one verdict; plain patterns cost the same however many there are.
inline constexpr std::size_t max_regex_patterns_per_domain = 100;

enum class Match : std::uint8_t { prefix, exact };

struct Pattern {
    /// Without the `*.` of a wildcard.
    std::string host;
    bool wildcard = false;
    std::uint16_t port = default_port;
    /// Decoded. `/` is one empty segment, and `/cb/` is "cb" and an empty one.
    std::vector<std::string> segments;
    Match match = Match::prefix;
    /// Empty when there is none. `check_regexes` in verdict.h vets them.
    std::string subdomain_regex;
    std::string path_regex;

    bool operator==(const Pattern&) const = default;
};

/// Reads `https://[subdomain.]domain[:port][/path]`. A problem's message says what to write.
[[nodiscard]] Result<Pattern> parse_pattern(std::string_view text);

/// The normal spelling, which parses to the same host, port and segments.
[[nodiscard]] std::string to_string(const Pattern& pattern);

}  // namespace redirect_guard
