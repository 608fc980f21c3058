#pragma once

#include <cstddef>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "redirect_guard/names.h"
#include "redirect_guard/table.h"
#include "sidecar/database/connection.h"

namespace redirect_guard {

/// What some transactions touched, of the things that the edge knows.
struct ChangeSet {
    /// Each turns to `everything` when there are too many names to be worth listing.
    void add_domain(const DomainName& name);
    void add_key(const std::string& digest);
    void add_organization(const OrganizationId& id);

    /// How many records of the snapshot are named.
    [[nodiscard]] std::size_t size() const {
        return domains.size() + keys.size() + organizations.size() + (common_grants ? 1 : 0);
    }
    [[nodiscard]] bool empty() const { return !everything && size() == 0 && floor == 0; }

    bool everything = false;
    std::set<DomainName> domains{};
    /// SHA-256 digests, in hexadecimal.
    std::set<std::string> keys{};
    /// Those whose own record changed, which holds their grants and their enforcement.
    std::set<OrganizationId> organizations{};
    /// The grants to everyone.
    bool common_grants = false;
    /// The new version must be above this.
    Version floor = 0;
};

struct History {
    ChangeSet touched;
    /// Oldest first.
    std::vector<Version> versions;
};

[[nodiscard]] Version current_version(Connection& connection);

/// Gives the open write transaction its version.
void append_to_change_log(Connection& connection, const ChangeSet& changes);

/// Forgets old versions, but never the present one or the one before it.
void prune_change_log(Connection& connection);

/// Nothing if `since` is not remembered, or if too much has changed to list.
[[nodiscard]] std::optional<History> history_since(Connection& connection, Version since);

}  // namespace redirect_guard
