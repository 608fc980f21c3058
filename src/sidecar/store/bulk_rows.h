#pragma once

#include <cstddef>
#include <string_view>
#include <vector>

#include "sidecar/store/store.h"

namespace redirect_guard {

/// A statement that has a `VALUES` list between its two halves.
struct BulkStatement {
    std::string_view before;
    std::string_view after;
    /// How many values each row has.
    std::size_t columns;
};

/// Runs it for many rows at a time, which spares PostgreSQL a round trip for each. `values` holds
/// the rows one after another, and no NULL, which would have no type.
void run_in_bulk(WriteTransaction& transaction, const BulkStatement& statement,
                 const std::vector<Parameter>& values, const RowVisitor& visit = {});

}  // namespace redirect_guard
