#pragma once

#include <optional>

#include "sidecar/import/lines.h"
#include "sidecar/import/rows.h"

namespace redirect_guard {

struct CsvHeader {
    char separator;
    ImportColumns columns;
};

/// Reads past any title, and leaves `lines` on the header. If there is none, `sink` hears why.
[[nodiscard]] std::optional<CsvHeader> read_csv_header(Lines& lines, const Cells& ignored,
                                                       RowSink& sink);

}  // namespace redirect_guard
