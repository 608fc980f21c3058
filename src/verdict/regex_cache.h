#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

namespace redirect_guard {

/// PCRE2's unit of backtracking. An honest regex over the longest URL needs a few thousand.
inline constexpr std::uint32_t regex_match_limit = 50'000;
inline constexpr std::size_t max_regex_stack_bytes = std::size_t{256} * 1024;
/// Repeats can make a short regex compile to a large one.
inline constexpr std::size_t max_compiled_regex_bytes = std::size_t{16} * 1024;
inline constexpr std::size_t max_cached_regexes = 1024;
/// Compiling to machine code takes about as long as this many runs of the interpreter.
inline constexpr unsigned uses_before_jit = 16;

enum class RegexOutcome : std::uint8_t { matched, failed, limit_reached };

/// Runs regexes, anchored at both ends, and keeps the most recently used ones compiled.
class RegexCache {
public:
    RegexCache();
    ~RegexCache();
    RegexCache(const RegexCache&) = delete;
    RegexCache& operator=(const RegexCache&) = delete;

    /// A regex that does not compile, or a subject that is not UTF-8, fails.
    RegexOutcome match(std::string_view regex, std::string_view subject);
    /// The same, even for a regex that is simple enough to need no compiling.
    RegexOutcome match_with_pcre2(std::string_view regex, std::string_view subject);

private:
    struct State;
    std::unique_ptr<State> state_;
};

/// Why `regex` does not compile, if it does not.
std::optional<std::string> regex_error(std::string_view regex);

}  // namespace redirect_guard
