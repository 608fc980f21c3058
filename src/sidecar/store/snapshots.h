#pragma once

#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "redirect_guard/publisher.h"
#include "redirect_guard/table_builder.h"
#include "sidecar/store/patterns.h"
#include "sidecar/store/store.h"

namespace redirect_guard {

/// Gives a domain's `DomainEntry::boundaries`, from any thread.
using FindBoundaries = std::function<std::vector<DomainName>(const DomainName&)>;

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
    StoredSnapshots(Store& store, FindBoundaries find_boundaries,
                    std::optional<PublicKey> signer = std::nullopt)
        : store_(store), find_boundaries_(std::move(find_boundaries)), signer_(signer) {}

    Version version() override;
    std::string whole() override;
    std::optional<Changes> changes_since(Version since) override;
    void advance_past(Version floor) override;
    Installation installation() override;

private:
    void require_right_to_publish(const Transaction& transaction) const;

    Store& store_;
    FindBoundaries find_boundaries_;
    std::optional<PublicKey> signer_;
};

}  // namespace redirect_guard
