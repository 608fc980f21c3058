#include <algorithm>
#include <array>
#include <utility>

#include "sidecar/import/csv_header.h"
#include "sidecar/import/csv_parser.h"
#include "sidecar/import/formats.h"
#include "sidecar/import/limits.h"

namespace redirect_guard {
namespace {

Problem bad_quote() {
    return {"bad_quote",
            "A quote is out of place or never closed. Quote the whole cell, and double each "
            "quote inside it."};
}

/// As where two files were joined.
bool repeats_header(const Cells& cells, const ImportColumns& columns) {
    return std::ranges::none_of(cells,
                                [](const auto& cell) { return cell.find('.') != cell.npos; }) &&
           std::ranges::equal(cells, columns,
                              [](const std::string& cell, const ImportColumn* column) {
                                  return column == &ignored_column || find_column(cell) == column;
                              });
}

bool has_null(const CsvRow& row, const ImportColumns& columns, std::string_view name) {
    return std::ranges::any_of(row.nulls, [&](std::size_t place) {
        return place < columns.size() && columns[place] != nullptr && columns[place]->name == name;
    });
}

bool is_exports_header(const ImportColumns& columns) {
    constexpr std::size_t first_exported_columns = 18;
    return columns.size() >= first_exported_columns &&
           std::equal(
               columns.begin(), columns.begin() + first_exported_columns, import_columns.begin(),
               [](const ImportColumn* given, const ImportColumn& own) { return given == &own; });
}

/// Early exports quoted no marker, and a regex that is dropped allows more. A database's row under
/// the same header gives itself away by a marker in a column that cannot hold such text.
bool markers_are_text(const CsvRow& row, const ImportColumns& columns) {
    constexpr std::array typed{"domain", "pattern", "last_checked_at", "downgraded_at"};
    return is_exports_header(columns) && std::ranges::none_of(typed, [&](const char* name) {
               return has_null(row, columns, name);
           });
}

void empty_nulls(CsvRow& row, const ImportColumns& columns) {
    if (!row.nulls.empty() && !markers_are_text(row, columns)) {
        for (const std::size_t place : row.nulls) {
            row.cells[place].clear();
        }
    }
}

/// No URL that a regex sees has a backslash, so one that is doubled is a dump's escape.
bool has_doubled_backslash(const ImportRow& row) {
    return row.subdomain_regex.find(R"(\\)") != std::string::npos ||
           row.path_regex.find(R"(\\)") != std::string::npos;
}

bool has_marker_as_text(const ImportRow& row) {
    return std::ranges::any_of(import_columns, [&](const ImportColumn& column) {
        return is_null_marker(row.*column.cell);
    });
}

/// Turns the rows under one header into the sink's.
class CsvBody {
public:
    CsvBody(const CsvHeader& header, RowSink& sink) : header_(header), sink_(sink) {}

    void take(std::size_t line, CsvRow row) {
        const ImportColumns& columns = header_.columns;
        empty_nulls(row, columns);
        if (std::ranges::all_of(row.cells, &std::string::empty) ||
            repeats_header(row.cells, columns)) {
            return;
        }
        const bool null_pattern = has_null(row, columns, "pattern");
        const Result<ImportRow> made = make_row(columns, std::move(row.cells));
        if (made) {
            warn(line, *made, null_pattern);
        }
        sink_.take(line, made);
    }

private:
    void warn(std::size_t line, const ImportRow& row, bool null_pattern) {
        if (null_pattern && !row.domain.empty() && row.patterns_required.empty() &&
            !std::exchange(warned_of_null_, true)) {
            sink_.note(line,
                       "A null pattern is an empty one, here and below: a domain with no other "
                       "pattern allows all its URLs, unless patterns_required is true.");
        }
        if (has_marker_as_text(row) && !is_exports_header(header_.columns) &&
            !std::exchange(warned_of_quotes_, true)) {
            sink_.note(line,
                       "NULL or \\N in quotes is text, here and below. If it stands for no value, "
                       "take the quotes off or empty the cell.");
        }
        if (header_.separator == '\t' && has_doubled_backslash(row) &&
            !std::exchange(warned_of_escapes_, true)) {
            sink_.note(line,
                       "The regex has a doubled backslash, and is read as it stands, here and "
                       "below. If a database's text format doubled it, dump CSV instead.");
        }
    }

    const CsvHeader& header_;
    RowSink& sink_;
    bool warned_of_null_ = false;
    bool warned_of_quotes_ = false;
    bool warned_of_escapes_ = false;
};

}  // namespace

void read_csv(Lines& lines, const Cells& ignored, RowSink& sink) {
    const std::optional<CsvHeader> header = read_csv_header(lines, ignored, sink);
    if (!header) {
        return;
    }
    CsvParser parser(header->separator);
    CsvBody body(*header, sink);
    std::size_t row_line = 0;
    std::size_t row_bytes = 0;
    while (lines.advance()) {
        if (row_bytes == 0) {
            if (trim_cell(lines.text()).empty()) {
                continue;
            }
            row_line = lines.number();
        }
        row_bytes += lines.text().size() + 1;
        // Nothing after a bad quote can be understood.
        if (row_bytes > max_import_row_bytes + 1 || !parser.feed_line(lines.text())) {
            sink.take(row_line, bad_quote());
            return;
        }
        for (CsvRow& row : parser.take_rows()) {
            row_bytes = 0;
            body.take(row_line, std::move(row));
        }
    }
    if (!lines.failed() && !parser.finish()) {
        sink.take(row_line, bad_quote());
    }
}

}  // namespace redirect_guard
