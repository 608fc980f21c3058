#include "sidecar/import/csv_header.h"

#include <algorithm>
#include <cctype>

#include "sidecar/import/csv_parser.h"
#include "sidecar/import/formats.h"
#include "sidecar/import/limits.h"

namespace redirect_guard {
namespace {

/// One line, as one separator would cut it.
struct Reading {
    char separator = ',';
    Cells cells;
    std::ptrdiff_t known_columns = 0;

    [[nodiscard]] auto filled_cells() const {
        return std::ranges::count_if(cells, [](const auto& cell) { return !cell.empty(); });
    }
};

Reading read_with(char separator, std::string_view line) {
    CsvParser parser(separator);
    std::vector<CsvRow> rows = parser.feed_line(line) ? parser.take_rows() : std::vector<CsvRow>();
    Cells cells = rows.empty() ? Cells() : std::move(rows.front().cells);
    const auto known = std::ranges::count_if(
        cells, [](const std::string& cell) { return find_column(cell) != nullptr; });
    return {separator, std::move(cells), known};
}

Reading best_reading(std::string_view line, std::string_view separators) {
    Reading best;
    for (const char separator : separators) {
        Reading reading = read_with(separator, line);
        if (std::pair(reading.known_columns, reading.cells.size()) >
            std::pair(best.known_columns, best.cells.size())) {
            best = std::move(reading);
        }
    }
    return best;
}

/// Excel's `sep=;`.
std::optional<char> declared_separator(std::string_view line) {
    line.remove_prefix(line.starts_with('"') ? 1 : 0);
    constexpr std::string_view prefix = "sep=";
    const bool declares = line.starts_with(prefix) || line.starts_with("SEP=");
    return declares && line.size() > prefix.size() ? std::optional(line[prefix.size()])
                                                   : std::nullopt;
}

bool could_be_domain(const std::string& cell) {
    const std::size_t dot = cell.find('.');
    return dot != std::string::npos && cell.find(' ') == std::string::npos &&
           std::ranges::any_of(cell.substr(dot),
                               [](unsigned char byte) { return std::isalpha(byte) != 0; });
}

/// Such a line is never passed over as a title: it may hold a domain's only pattern.
bool could_be_data(const Reading& reading) {
    return reading.filled_cells() > 1 && std::ranges::any_of(reading.cells, could_be_domain);
}

Problem no_header() {
    return {"no_header",
            "A header must come before the rows. It names the columns organization_id and "
            "domain or pattern, with commas, semicolons or tabs between them."};
}

Problem text_above_json(std::size_t json_line) {
    return {"json_comment", "JSON has no comments or titles. Delete what is above line " +
                                std::to_string(json_line) + '.'};
}

std::optional<CsvHeader> header_of(const Reading& reading, std::size_t line, const Cells& ignored,
                                   RowSink& sink) {
    auto columns = find_columns(reading.cells, ignored);
    if (!columns) {
        sink.take(line, columns.problem());
        return std::nullopt;
    }
    return CsvHeader{reading.separator, std::move(*columns)};
}

}  // namespace

std::optional<CsvHeader> read_csv_header(Lines& lines, const Cells& ignored, RowSink& sink) {
    std::string separators = ",;\t|";
    // What to blame if no header comes: a line that names one column, or else the first.
    Reading nearest;
    std::size_t nearest_line = lines.number();
    const std::size_t first_line = lines.number();
    std::optional<std::size_t> json_line;
    do {
        if (!json_line && (begins_json_object(lines.text()) || begins_json_array(lines.text()))) {
            json_line = lines.number();
        }
        if (const auto separator = declared_separator(lines.text())) {
            separators = std::string(1, *separator);
            continue;
        }
        const Reading reading = best_reading(lines.text(), separators);
        if (reading.known_columns > 1) {
            return header_of(reading, lines.number(), ignored, sink);
        }
        if (reading.known_columns > 0 || (could_be_data(reading) && nearest.known_columns == 0)) {
            nearest = reading;
            nearest_line = lines.number();
        }
        if (could_be_data(reading)) {
            break;
        }
    } while (lines.number() < first_line + max_lines_above_header && lines.advance());
    if (lines.failed()) {
        return std::nullopt;
    }
    if (json_line) {
        sink.take(first_line, text_above_json(*json_line));
    } else {
        sink.take(nearest_line, nearest.known_columns > 0
                                    ? find_columns(nearest.cells, ignored).problem()
                                    : no_header());
    }
    return std::nullopt;
}

}  // namespace redirect_guard
