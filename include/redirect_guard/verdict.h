#pragma once

#include <memory>
#include <optional>
#include <string_view>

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
                                 std::string_view text, Loopback loopback = Loopback::off);

private:
    std::unique_ptr<RegexCache> regexes_;
};

/// The organization that owns an API key, or nothing. It points into the snapshot.
[[nodiscard]] std::string_view organization_of_key(const Snapshot& snapshot, std::string_view key);

/// Finds what would stop a pattern's regexes from running: their size, their syntax, or a
/// `subdomain_regex` with no `*` to match.
[[nodiscard]] std::optional<Problem> check_regexes(const Pattern& pattern);

}  // namespace redirect_guard
