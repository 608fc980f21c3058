#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "redirect_guard/result.h"
#include "redirect_guard/url.h"

namespace redirect_guard {

inline constexpr std::size_t max_regex_bytes = 512;
/// Bounds the regex work of one verdict; plain patterns cost the same however many there are.
inline constexpr std::size_t max_regex_patterns_per_domain = 100;

/// What one node of a trie can hold.
inline constexpr std::size_t max_literal_bytes = 2047;

enum class Match : std::uint8_t { prefix, exact, literal };

/// Where a pattern leads. Only the first can be proved by its host.
enum class TargetKind : std::uint8_t { https_name, http_name, address, app };

struct Pattern {
    /// Without the first label if that has the `*`. An app's keeps its case, and may be empty.
    std::string host;
    bool wildcard = false;
    /// 0 if an app's pattern has none.
    std::uint16_t port = default_port;
    /// Decoded. `/` is one empty segment, and `/cb/` is "cb" and an empty one.
    std::vector<std::string> segments;
    Match match = Match::prefix;
    /// Empty when there is none. `check_regexes` in verdict.h vets them.
    std::string subdomain_regex;
    std::string path_regex;
    /// In lower case, with its `://` or `:`.
    std::string scheme = "https://";
    /// What stands around the `*` in the first label.
    std::string label_prefix = {};
    std::string label_suffix = {};
    bool any_port = false;
    /// The last segment is only the beginning of one, as in `/v2*`.
    bool any_ending = false;
    /// The whole text of a literal pattern. The other fields then only say where it leads.
    std::string literal = {};

    bool operator==(const Pattern&) const = default;
};

/// Reads `https://[subdomain.]domain[:port][/path]`. A problem's message says what to write.
[[nodiscard]] Result<Pattern> parse_pattern(std::string_view text);

/// Reads `http`, IP addresses and apps' schemes as well. It refuses what no one may have, and
/// leaves it to the caller who may have the rest. A final `*` turns `exact` into `prefix`.
[[nodiscard]] Result<Pattern> parse_any_pattern(std::string_view text, Match match);

/// Finds several URLs in one text. Parsing does not, since such patterns are in databases.
[[nodiscard]] std::optional<Problem> check_single_url(std::string_view text);

/// The normal spelling, which parses to the same pattern, regexes aside.
[[nodiscard]] std::string to_string(const Pattern& pattern);

[[nodiscard]] TargetKind kind_of(const Pattern& pattern);

/// Whether `Loopback::on` allows all that the pattern admits.
[[nodiscard]] bool is_loopback(const Pattern& pattern);

/// The name whose holder may register the pattern: an `https` host, or an app's scheme in reverse
/// (RFC 8252, 7.1). Empty if DNS can prove nothing about it.
[[nodiscard]] std::string provable_host(const Pattern& pattern);

}  // namespace redirect_guard
