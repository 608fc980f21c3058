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
    StoredSnapshots(Store& store, FindBoundaries find_boundaries)
        : store_(store), find_boundaries_(std::move(find_boundaries)) {}

    Version version() override;
    std::string whole() override;
    std::optional<Changes> changes_since(Version since) override;
    void advance_past(Version floor) override;

private:
    Store& store_;
    FindBoundaries find_boundaries_;
};

}  // namespace redirect_guard
