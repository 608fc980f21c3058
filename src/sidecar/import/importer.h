#pragma once

#include <cstddef>
#include <functional>
#include <istream>
#include <string>
#include <vector>

#include "sidecar/import/entry.h"
#include "sidecar/import/merger.h"
#include "sidecar/import/triage.h"
#include "sidecar/store/store.h"

namespace redirect_guard {

struct ImportRemark {
    std::size_t line;
    std::string message;
};

struct ImportReport : ImportCounts {
    std::size_t rows = 0;
    std::size_t error_count = 0;
    /// The first few.
    std::vector<ImportRemark> errors;
    /// What was assumed about the file, and the first few warnings about its rows.
    std::vector<ImportRemark> notes;
    std::size_t warning_count = 0;
    /// Those that are a pattern with no domain.
    std::size_t bare_rows = 0;
    /// From a dry run that met a bare row: what each needs, and what is wrong with any other.
    std::vector<Advice> advice;
};

struct ImportManner {
    /// For a file that marks none; may be empty.
    std::string encoding{};
    Cells ignored_columns{};
    bool dry_run = false;
    /// Hears now and then how many rows were read, and how many of them applied.
    std::function<void(std::size_t, std::size_t)> on_progress{};
    /// Before anything is written, is shown some of the active domains that are to be rechecked,
    /// each of another organization.
    std::function<void(const std::vector<Domain>&)> on_sample{};
};

/// Adds what `input` has and the database lacks, in one transaction, unless there is any error.
[[nodiscard]] ImportReport import_rows(std::istream& input, Store& store, const ImportRules& rules,
                                       const ImportManner& manner);

}  // namespace redirect_guard
