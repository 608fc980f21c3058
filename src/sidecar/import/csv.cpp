#include <algorithm>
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
           std::ranges::equal(cells, columns, {}, find_column);
}

}  // namespace

void read_csv(Lines& lines, RowSink& sink) {
    const std::optional<CsvHeader> header = read_csv_header(lines, sink);
    if (!header) {
        return;
    }
    CsvParser parser(header->separator);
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
        for (Cells& cells : parser.take_rows()) {
            row_bytes = 0;
            if (!cells.empty() && !repeats_header(cells, header->columns)) {
                sink.take(row_line, make_row(header->columns, std::move(cells)));
            }
        }
    }
    if (!lines.failed() && !parser.finish()) {
        sink.take(row_line, bad_quote());
    }
}

}  // namespace redirect_guard
