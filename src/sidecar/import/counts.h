#pragma once

#include <cstddef>

namespace redirect_guard {

struct ImportCounts {
    std::size_t organizations_added = 0;
    std::size_t domains_added = 0;
    std::size_t patterns_added = 0;
    std::size_t grants_added = 0;
    std::size_t keys_added = 0;
    std::size_t owners_added = 0;
    /// Organizations and keys that gained a name, and domains that gained a token, a label or
    /// `patterns_required`.
    std::size_t records_updated = 0;
    /// An old file is no new proof, so the domains of these rows stay downgraded.
    std::size_t rows_left_downgraded = 0;
    /// Active domains that had no pattern, and so allowed every URL, and gained
    /// `patterns_required`.
    std::size_t domains_closed = 0;
    /// Likewise, those that gained their first pattern from a row that does not name them.
    std::size_t domains_narrowed = 0;
    /// Organizations that were there already, with another enforcement than the file's.
    std::size_t enforcements_kept = 0;
    /// Rows whose key or owner an earlier import brought, and someone has removed since.
    std::size_t rows_left_removed = 0;
    /// Rows whose owner is a member already, in a lesser role.
    std::size_t rows_left_in_role = 0;
};

}  // namespace redirect_guard
