#include "sidecar/import/rows.h"

#include <algorithm>

#include "sidecar/domains/trim.h"
#include "sidecar/import/formats.h"
#include "sidecar/log/log.h"

namespace redirect_guard {
namespace {

constexpr std::size_t max_quoted_name_bytes = 64;

Problem unknown_column(std::string_view name) {
    std::string known;
    for (const ImportColumn& column : import_columns) {
        known += (known.empty() ? "" : ", ") + std::string(column.name);
    }
    return {"unknown_column", "Unknown column \"" +
                                  printable(name.substr(0, max_quoted_name_bytes)) +
                                  "\". The columns are " + known + '.'};
}

}  // namespace

Result<ImportColumns> find_columns(const std::vector<std::string>& names) {
    ImportColumns columns;
    for (const std::string& name : names) {
        const auto* const column = std::ranges::find(import_columns, name, &ImportColumn::name);
        if (column == import_columns.end()) {
            return unknown_column(name);
        }
        if (std::ranges::count(columns, column) != 0) {
            return Problem{"duplicate_column", "The column " + name + " is there twice."};
        }
        columns.push_back(column);
    }
    for (const ImportColumn& column : import_columns) {
        if (column.required && std::ranges::count(columns, &column) == 0) {
            return Problem{"missing_column",
                           "The column " + std::string(column.name) + " is missing."};
        }
    }
    return columns;
}

Result<ImportRow> make_row(const ImportColumns& columns, const std::vector<std::string>& cells) {
    if (cells.size() > columns.size()) {
        return Problem{"extra_cells",
                       "The row has more cells than the header. Quote a cell that holds a comma."};
    }
    ImportRow row;
    for (std::size_t index = 0; index < cells.size(); ++index) {
        const std::string_view cell = trim_blanks(cells[index]);
        if (printable(cell) != cell) {
            return Problem{"invalid_text", std::string(columns[index]->name) +
                                               ": It holds a control character or invalid UTF-8."};
        }
        row.*columns[index]->cell = cell;
    }
    return row;
}

void read_rows(std::istream& input, RowSink& sink) {
    Lines lines(input, sink);
    while (lines.advance()) {
        const std::string_view text = trim_blanks(lines.text());
        if (text.starts_with('{') || text.starts_with('[')) {
            read_json_lines(lines, sink);
            return;
        }
        if (!text.empty()) {
            read_csv(lines, sink);
            return;
        }
    }
    if (!lines.failed()) {
        sink.take(1, Problem{"empty_file", "The file is empty."});
    }
}

}  // namespace redirect_guard
