#pragma once

#include <array>
#include <cstddef>
#include <istream>
#include <string>
#include <string_view>
#include <vector>

#include "redirect_guard/result.h"

namespace redirect_guard {

inline constexpr std::size_t max_import_row_bytes = std::size_t{64} * 1024;

/// One row as it is written. A cell that is left out is empty.
struct ImportRow {
    std::string organization_id;
    std::string organization_name;
    std::string domain;
    std::string pattern;
    std::string token;
};

struct ImportColumn {
    std::string_view name;
    std::string ImportRow::*cell;
    bool required;
};

inline constexpr std::array<ImportColumn, 5> import_columns{{
    {"organization_id", &ImportRow::organization_id, true},
    {"organization_name", &ImportRow::organization_name, false},
    {"domain", &ImportRow::domain, true},
    {"pattern", &ImportRow::pattern, false},
    {"token", &ImportRow::token, false},
}};

using ImportColumns = std::vector<const ImportColumn*>;

/// An unknown name is a problem: to pass over `patern` would open the whole domain.
[[nodiscard]] Result<ImportColumns> find_columns(const std::vector<std::string>& names);

/// `cells` are in the order of `columns`, and may stop short.
[[nodiscard]] Result<ImportRow> make_row(const ImportColumns& columns,
                                         const std::vector<std::string>& cells);

class RowSink {
public:
    virtual ~RowSink() = default;

    /// `line` is where the row begins, from 1.
    virtual void take(std::size_t line, const Result<ImportRow>& row) = 0;
};

/// Streams JSON Lines if the input begins with a brace, and otherwise CSV with a header.
/// Whatever ends the reading early goes to `sink` as a problem.
void read_rows(std::istream& input, RowSink& sink);

}  // namespace redirect_guard
