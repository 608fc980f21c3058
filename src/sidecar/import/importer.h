#pragma once

#include <chrono>
#include <cstddef>
#include <istream>
#include <string>
#include <vector>

#include "sidecar/domains/suffix_list.h"
#include "sidecar/store/store.h"

namespace redirect_guard {

inline constexpr std::size_t max_reported_import_errors = 50;
inline constexpr std::size_t max_imported_token_bytes = 255;

struct ImportRules {
    const SuffixList& suffixes;
    /// `dns.label`, so that a token may be given as the record's whole value.
    std::string label;
    std::chrono::milliseconds recheck_interval;
    Time now;
};

struct ImportError {
    std::size_t line;
    std::string message;
};

struct ImportReport {
    std::size_t rows = 0;
    std::size_t organizations_added = 0;
    std::size_t domains_added = 0;
    std::size_t patterns_added = 0;
    /// An old file is no new proof, so the domains of these rows stay downgraded.
    std::size_t rows_left_downgraded = 0;
    std::size_t error_count = 0;
    /// The first few.
    std::vector<ImportError> errors;
};

/// Adds what `input` has and the database lacks. Commit only if the report has no error.
[[nodiscard]] ImportReport import_rows(std::istream& input, WriteTransaction& transaction,
                                       const ImportRules& rules);

}  // namespace redirect_guard
