#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "redirect_guard/digest.h"
#include "redirect_guard/names.h"
#include "redirect_guard/pattern.h"
#include "redirect_guard/table.h"

namespace redirect_guard {

/// All that the edge knows of one active domain.
struct DomainEntry {
    DomainName name;
    OrganizationId organization;
    bool patterns_required = false;
    /// Each one's `provable_host` is within `name`. An app's does not narrow the `https` URLs.
    std::vector<Pattern> patterns;
    /// Public suffixes within `name`, with no `*.` or `!`. The domain covers neither them nor what
    /// is under them. If `name` itself is listed, it covers its own host alone.
    std::vector<DomainName> boundaries;
};

/// All that the edge knows of one organization. Most need no entry.
struct OrganizationEntry {
    OrganizationId organization;
    std::vector<Pattern> grants;
    /// If not, its refused URLs are only reported.
    bool enforced = true;
};

/// Encodes records as they arrive, so memory stays near the size of the result.
/// Each name and each digest may be given once. Entries that the format cannot hold throw
/// std::invalid_argument, and a table past 4 GiB throws std::length_error.
class TableBuilder {
public:
    /// With a random seed.
    TableBuilder();
    explicit TableBuilder(std::uint64_t seed);

    void add_domain(const DomainEntry& domain);
    void add_key(const Digest& key, const OrganizationId& organization);
    void add_organization(const OrganizationEntry& entry);
    /// All grants to everyone. In a table of changes they replace the earlier ones.
    void set_common_grants(std::span<const Pattern> grants);
    /// Removals belong in a table of changes.
    void remove_domain(const DomainName& name);
    void remove_key(const Digest& key);
    void remove_organization(const OrganizationId& organization);
    /// Copies a record from a checked table.
    void add_record(std::string_view record);
    /// Spares the copies of growing, when the size of the result is about known.
    void reserve(std::size_t bytes);

    /// `since` is 0 for a whole snapshot.
    [[nodiscard]] std::string finish(Version version, Version since = 0) &&;

private:
    std::uint64_t seed_;
    std::size_t record_count_ = 0;
    std::string bytes_;
};

/// Applies `changes`, oldest first, to `start`, and keeps its seed and its `since`. So it adds to
/// an overlay, or folds one into a whole table, where removals leave no trace.
[[nodiscard]] std::string merge(const Table& start, std::span<const Table> changes);

}  // namespace redirect_guard
