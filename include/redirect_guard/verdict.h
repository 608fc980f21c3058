#pragma once

#include <memory>
#include <optional>
#include <string_view>

#include "redirect_guard/digest.h"
#include "redirect_guard/pattern.h"
#include "redirect_guard/reason.h"
#include "redirect_guard/result.h"
#include "redirect_guard/table.h"
#include "redirect_guard/url.h"

namespace redirect_guard {

class RegexCache;

/// Gives verdicts. It keeps compiled regexes, so each thread needs its own.
class Judge {
public:
    Judge();
    ~Judge();
    Judge(const Judge&) = delete;
    Judge& operator=(const Judge&) = delete;

    /// The one verdict of the module, the sidecar and `check`. Test it with `is_refusal`.
    [[nodiscard]] Reason verdict(const Snapshot& snapshot, std::string_view organization,
                                 std::string_view text, const UrlRules& rules);
    [[nodiscard]] Reason verdict(const Snapshot& snapshot, std::string_view organization,
                                 std::string_view text, Loopback loopback = Loopback::off);

private:
    std::unique_ptr<RegexCache> regexes_;
};

/// False for an organization whose refused URLs are only reported.
[[nodiscard]] bool is_enforced(const Snapshot& snapshot, std::string_view organization);

/// Guesses a URL near the start of a JSON body, and asks for the memory that its verdict needs.
/// That arrives while the body is being parsed. A wrong guess changes nothing.
void anticipate(const Snapshot& snapshot, std::string_view body);

/// Finds the organization that owns an API key. Making one asks for the memory that the answer
/// needs, so work done before `organization` hides a cache miss.
class KeyLookUp {
public:
    KeyLookUp(const Snapshot& snapshot, std::string_view key);

    /// Empty if the key is unknown. It points into the snapshot.
    [[nodiscard]] std::string_view organization() const;

private:
    const Snapshot& snapshot_;
    Digest digest_;
    std::uint64_t hash_;
};

/// Finds what would stop a pattern's regexes from running: their size, their syntax, a
/// `subdomain_regex` with no `*` to match, or a literal pattern.
[[nodiscard]] std::optional<Problem> check_regexes(const Pattern& pattern);

}  // namespace redirect_guard
