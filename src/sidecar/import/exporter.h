#pragma once

#include <cstdint>
#include <functional>
#include <string_view>

#include "sidecar/store/store.h"

namespace redirect_guard {

enum class ExportFormat : std::uint8_t { csv, json_lines };

/// Streams every organization, domain and pattern to `write`, as rows that `import_rows` reads.
void export_rows(const Transaction& transaction, ExportFormat format,
                 const std::function<void(std::string_view)>& write);

}  // namespace redirect_guard
