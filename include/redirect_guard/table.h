#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>

#include "redirect_guard/result.h"

namespace redirect_guard {

/// Names one committed state of the database, and only ever grows. It is the commit's time in
/// microseconds since 1970, or its predecessor plus one if that is more. So a restored database
/// never gives an old number a new meaning, and overtakes the edges with its first commit.
using Version = std::uint64_t;

/// A checked view of one table of records: a whole snapshot, or the changes to one.
/// The bytes stay the caller's. docs/architecture.md describes the format.
class Table {
public:
    /// A table with no records.
    Table();

    /// Checks the header, the checksum and every offset, so that look-ups need check nothing.
    static Result<Table> load(std::string_view bytes);

    [[nodiscard]] Version version() const;
    /// The version that these changes apply to; 0 in a whole snapshot.
    [[nodiscard]] Version since() const;
    [[nodiscard]] std::uint64_t seed() const;
    [[nodiscard]] std::uint64_t checksum() const;
    [[nodiscard]] std::size_t record_count() const;
    [[nodiscard]] std::string_view bytes() const { return bytes_; }

    /// Whether it has any organization's own record, or the removal of one.
    [[nodiscard]] bool has_organizations() const { return has_organizations_; }
    /// The record of the grants to everyone, or their removal. Null if it has neither.
    [[nodiscard]] const char* common_grants() const { return common_grants_; }

private:
    explicit Table(std::string_view bytes) : bytes_(bytes) {}

    std::string_view bytes_;
    // Found while loading, so that a refusal looks for no grant in vain.
    const char* common_grants_ = nullptr;
    bool has_organizations_ = false;
};

/// For a table, or what carries one, that another release wrote.
[[nodiscard]] Problem unknown_format(std::uint32_t found, std::uint32_t known);

/// What a verdict reads: a whole table, and the changes since. The two share a seed.
struct Snapshot {
    Table base;
    Table overlay;
};

}  // namespace redirect_guard
