#pragma once

#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "redirect_guard/publisher.h"
#include "redirect_guard/table_builder.h"
#include "sidecar/store/grants.h"
#include "sidecar/store/patterns.h"
#include "sidecar/store/store.h"

namespace redirect_guard {

/// Gives a domain's `DomainEntry::boundaries`, from any thread.
using FindBoundaries = std::function<std::vector<DomainName>(const DomainName&)>;

/// What a snapshot takes from the suffix list.
struct SuffixRules {
    FindBoundaries find_boundaries;
    /// Whether a grant would admit names that anyone can take.
    std::function<bool(const Pattern&, const Grantee&)> is_open_ended;
};

/// What the edge is told of a grant: nothing while it is suspended.
[[nodiscard]] std::optional<Pattern> pattern_in_force(const Grant& grant, const SuffixRules& rules);
[[nodiscard]] std::vector<Pattern> patterns_in_force(const std::vector<Grant>& grants,
                                                     const SuffixRules& rules);

/// What the edge is told of an active domain that has these patterns.
[[nodiscard]] DomainEntry entry_of(const Domain& domain,
                                   const std::vector<RegisteredPattern>& patterns,
                                   const FindBoundaries& find_boundaries);

/// Boundaries come from the suffix list, so a list with a new digest changes every domain.
void note_suffix_list(Store& store, const Digest& digest);

/// Turns the database into tables for a publisher.
class StoredSnapshots final : public SnapshotSource {
public:
    /// Every call throws once the database has a later schema, or names another key than `signer`.
    StoredSnapshots(Store& store, SuffixRules rules, std::optional<PublicKey> signer = std::nullopt)
        : store_(store), rules_(std::move(rules)), signer_(signer) {}

    Version version() override;
    std::string whole() override;
    std::optional<Changes> changes_since(Version since) override;
    void advance_past(Version floor) override;
    Installation installation() override;

private:
    void require_right_to_publish(const Transaction& transaction) const;

    Store& store_;
    SuffixRules rules_;
    std::optional<PublicKey> signer_;
};

}  // namespace redirect_guard
