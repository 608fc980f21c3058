#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "redirect_guard/pattern.h"
#include "redirect_guard/result.h"
#include "sidecar/operations/suffix_list.h"
#include "sidecar/store/grants.h"

namespace redirect_guard {

// Who may have which pattern. Nothing here reads the database, and every problem's message says
// what to write or turn on instead.

struct OwnerRules {
    const SuffixList& suffixes;
    bool allow_app_schemes = false;
    bool allow_idn_domains = false;
};

/// Several URLs in one pattern are refused as new input, but an export may hold them.
enum class JoinedUrls : bool { refused, kept };

/// `prefix`, `exact` or `literal`.
[[nodiscard]] Result<Match> parse_match(std::string_view text);

/// A pattern of a kind that an owner may have, with its regexes vetted. It still needs a domain
/// that `covers` it: look for one by `provable_host`.
[[nodiscard]] Result<Pattern> vet_owner_pattern(const PatternText& text, const OwnerRules& rules,
                                                JoinedUrls joined = JoinedUrls::refused);

/// Why such a pattern cannot be registered, given that no domain of its organization covers it.
/// The reason is `domain_not_verified` if proving a domain would help.
[[nodiscard]] Problem explain_uncovered(const Pattern& pattern, const OwnerRules& rules);

/// A pattern that the operator may grant to `grantee`, with its regexes vetted.
[[nodiscard]] Result<Pattern> vet_grant(const PatternText& text, const Grantee& grantee,
                                        const SuffixList& suffixes);
/// The part of that which depends on the suffix list. A stored grant that comes to fail it is
/// suspended: it stays in the database, and is left out of the snapshot.
[[nodiscard]] std::optional<Problem> check_grant_bounds(const Pattern& pattern,
                                                        const Grantee& grantee,
                                                        const SuffixList& suffixes);
/// The other part. An exported grant needs no more, since it loads as suspended.
[[nodiscard]] Result<Pattern> vet_exported_grant(const PatternText& text);
/// An empty note is fine.
[[nodiscard]] std::optional<Problem> check_grant_note(std::string_view note);
/// Whether a grantee that has `count` may have this one too. Imports are held to it as well.
[[nodiscard]] std::optional<Problem> check_room_for_grant(const GrantCount& count,
                                                          const Pattern& pattern);

// What a person should know of something that is stored, or about to be.

[[nodiscard]] std::vector<std::string> pattern_warnings(const PatternText& text);
[[nodiscard]] std::vector<std::string> grant_warnings(const PatternText& text,
                                                      const Grantee& grantee,
                                                      const SuffixList& suffixes);

}  // namespace redirect_guard
