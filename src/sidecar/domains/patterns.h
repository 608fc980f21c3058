#pragma once

#include "sidecar/operations/context.h"
#include "sidecar/store/patterns.h"

namespace redirect_guard {

/// Whether the pattern's hosts lie within the domain, and short of any public suffix beneath it.
[[nodiscard]] bool covers(const DomainName& domain, const Pattern& pattern,
                          const SuffixList& suffixes);

/// The edge may try all of a domain's regexes on one URL, so an import is held to this limit too.
[[nodiscard]] std::optional<Problem> check_room_for_regex(const Transaction& transaction,
                                                          const DomainId& domain,
                                                          const Pattern& pattern);

/// A pattern that may be registered, if the quotas leave room.
struct VettedPattern {
    Pattern pattern;
    Domain domain;
    /// Its earlier registration.
    std::optional<RegisteredPattern> known;
};

/// Fails as `register_pattern` would, and changes nothing.
[[nodiscard]] VettedPattern preview_pattern(const Context& context, const PatternText& text);

/// Registering a pattern again returns the first registration.
RegisteredPattern register_pattern(const Context& context, const PatternText& text);
[[nodiscard]] Page<RegisteredPattern> list_patterns(const Context& context, const PageRequest& page,
                                                    const std::optional<DomainId>& domain = {});
RegisteredPattern remove_pattern(const Context& context, const PatternId& id);

}  // namespace redirect_guard
