#pragma once

#include <cstddef>
#include <optional>
#include <string_view>

namespace redirect_guard {

inline constexpr std::size_t max_simple_subject_bytes = 63;

/// Whether `regex` matches all of `subject`, as PCRE2 would find. It runs from the regex's own
/// text, so nothing is compiled or kept, and the cost is the same however many customers have one.
///
/// Nothing, unless both are printable ASCII and the regex has only characters, `.`, `\d`, `\w`,
/// classes, greedy repeats of these, `^`, `$`, alternatives, and groups that occur at most once.
[[nodiscard]] std::optional<bool> match_simple_regex(std::string_view regex,
                                                     std::string_view subject);

}  // namespace redirect_guard
