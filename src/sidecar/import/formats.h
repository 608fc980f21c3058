#pragma once

#include <string_view>

#include "sidecar/import/lines.h"
#include "sidecar/import/rows.h"

namespace redirect_guard {

[[nodiscard]] bool begins_json_object(std::string_view line);
/// A title in brackets does not.
[[nodiscard]] bool begins_json_array(std::string_view line);

// Each reads from the present line to the end, and passes over the columns named in `ignored`.

void read_csv(Lines& lines, const Cells& ignored, RowSink& sink);
void read_json_lines(Lines& lines, const Cells& ignored, RowSink& sink);
void read_json_array(Lines& lines, const Cells& ignored, RowSink& sink);

}  // namespace redirect_guard
