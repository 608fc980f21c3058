#pragma once

#include <string>
#include <string_view>

namespace redirect_guard {

/// `text` without blanks at its ends, including the invisible ones that come with pasted text.
[[nodiscard]] std::string_view trim_cell(std::string_view text);

/// Puts an apostrophe before text that a spreadsheet would run, or that `read_cell` would change.
[[nodiscard]] std::string guard_cell(std::string_view text);

/// What databases write, unquoted, for no value.
[[nodiscard]] inline bool is_null_marker(std::string_view cell) {
    return cell == "NULL" || cell == "\\N";
}

/// Undoes `guard_cell`, and trims every other cell.
[[nodiscard]] std::string_view read_cell(std::string_view cell);

}  // namespace redirect_guard
