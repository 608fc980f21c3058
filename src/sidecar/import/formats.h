#pragma once

#include "sidecar/import/lines.h"
#include "sidecar/import/rows.h"

namespace redirect_guard {

// Each reads from the present line to the end.

void read_csv(Lines& lines, RowSink& sink);
void read_json_lines(Lines& lines, RowSink& sink);

}  // namespace redirect_guard
