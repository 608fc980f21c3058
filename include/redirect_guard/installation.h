#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

#include "redirect_guard/table.h"

namespace redirect_guard {

/// Names one database, with its backups and standbys, and so the sidecars and edges that serve it.
enum class InstallationId : std::uint64_t {
    /// What is published from a database of schema 5 or lower.
    unnamed = 0
};

/// What a database tells the edges about itself.
struct Installation {
    InstallationId id = InstallationId::unnamed;
    /// The version at which it got its ID, if it had versions before; otherwise 0.
    Version last_unnamed_version = 0;
    /// Whether it was in use before it got its ID, so that edges may hold unnamed snapshots of it.
    bool served_unnamed = false;
    /// Whether it has no active domain and no key.
    bool empty = false;
};

/// The same `origin` always gives the same ID, and never `unnamed`.
[[nodiscard]] InstallationId installation_from(std::string_view origin);
/// For people. It does not give the ID away, since seeds are made from that.
[[nodiscard]] std::string to_string(InstallationId id);

/// A seed for a whole table that shows whose the table is. Every merge keeps the seed, so a cached
/// snapshot carries its installation with no room taken in the format.
[[nodiscard]] std::uint64_t new_seed(InstallationId id);
[[nodiscard]] bool is_named_seed(std::uint64_t seed);
[[nodiscard]] bool is_seed_of(std::uint64_t seed, InstallationId id);

struct SnapshotCounts {
    std::size_t domains = 0;
    std::size_t keys = 0;
};

[[nodiscard]] SnapshotCounts count_records(const Table& whole);

}  // namespace redirect_guard
