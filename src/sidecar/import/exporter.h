#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <string_view>

#include "sidecar/import/rows.h"
#include "sidecar/store/store.h"

namespace redirect_guard {

enum class ExportFormat : std::uint8_t { csv, json_lines };

struct ExportManner {
    ExportFormat format = ExportFormat::csv;
    /// Each adds its columns, and a row for each key or owner.
    bool keys = false;
    bool owners = false;
};

/// Guarded against spreadsheets and quoted, with its line feed.
[[nodiscard]] std::string csv_line(const Cells& cells);

/// Streams every organization, domain, pattern and grant to `write`, as `import_rows` reads them.
void export_rows(const Transaction& transaction, const ExportManner& manner,
                 const std::function<void(std::string_view)>& write);

}  // namespace redirect_guard
