#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "redirect_guard/pattern.h"
#include "sidecar/store/domains.h"

namespace redirect_guard {

using PatternId = Name<struct PatternIdTag>;

[[nodiscard]] std::string_view to_string(Match match);

/// A pattern as it is kept: in its normal spelling.
struct PatternText {
    /// Nothing if this release's rules refuse the spelling.
    [[nodiscard]] std::optional<Pattern> parse() const;
    /// Reads `pattern, match_kind, subdomain_regex, path_regex`, from `column` on.
    static PatternText read(const Row& row, int column);
    static PatternText of(const Pattern& pattern);
    /// Stands for all four parts in a unique index, where together they could be too long.
    [[nodiscard]] std::string fingerprint() const;

    std::string pattern;
    Match match = Match::prefix;
    /// Empty when there is none.
    std::string subdomain_regex;
    std::string path_regex;
};

struct RegisteredPattern {
    PatternId id;
    DomainId domain;
    Time created_at;
    PatternText text;
};

[[nodiscard]] std::optional<RegisteredPattern> find_pattern(const Transaction& transaction,
                                                            const OrganizationId& organization,
                                                            const PatternId& id);
/// The domain's pattern that equals this one in every part.
[[nodiscard]] std::optional<RegisteredPattern> find_pattern(const Transaction& transaction,
                                                            const DomainId& domain,
                                                            const Pattern& pattern);
/// Oldest first.
[[nodiscard]] Page<RegisteredPattern> select_patterns(const Transaction& transaction,
                                                      const OrganizationId& organization,
                                                      const PageRequest& page);
[[nodiscard]] Page<RegisteredPattern> select_patterns(const Transaction& transaction,
                                                      const DomainId& domain,
                                                      const PageRequest& page);
[[nodiscard]] std::vector<RegisteredPattern> select_patterns_of(const Transaction& transaction,
                                                                const DomainId& domain);
[[nodiscard]] std::size_t count_regex_patterns(const Transaction& transaction,
                                               const DomainId& domain);
/// Those for apps' schemes, on all domains. It reads every pattern.
[[nodiscard]] std::int64_t count_app_patterns(const Transaction& transaction);
/// Picks them from the table `patterns`, where all others are `https`.
inline constexpr std::string_view is_app_pattern_sql = "lower(pattern) NOT LIKE 'https:%'";

/// The pattern must lie within the domain, and be new to it.
RegisteredPattern insert_pattern(WriteTransaction& transaction, const Domain& domain,
                                 const Pattern& pattern, Time now);
void delete_pattern(WriteTransaction& transaction, const RegisteredPattern& pattern);

}  // namespace redirect_guard
