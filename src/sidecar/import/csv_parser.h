#pragma once

#include <csv.h>

#include <cstddef>
#include <string_view>
#include <utility>
#include <vector>

#include "sidecar/base/text.h"
#include "sidecar/import/cells.h"
#include "sidecar/import/rows.h"

namespace redirect_guard {

struct CsvRow {
    Cells cells;
    /// The places of the cells that are a null marker without quotes.
    std::vector<std::size_t> nulls;
};

/// libcsv, with rows kept until they are asked for, so that no exception passes through C.
class CsvParser {
public:
    explicit CsvParser(char separator) : separator_(separator) {
        csv_init(&parser_, CSV_STRICT | CSV_STRICT_FINI);
        csv_set_delim(&parser_, separator);
        // By default a tab is a blank, even where it separates.
        csv_set_space_func(&parser_, [](unsigned char byte) { return byte == ' ' ? 1 : 0; });
    }
    ~CsvParser() { csv_free(&parser_); }
    CsvParser(const CsvParser&) = delete;
    CsvParser& operator=(const CsvParser&) = delete;

    /// False if a quote is out of place.
    bool feed_line(std::string_view line) {
        // libcsv does not tell whether a cell was quoted, so it is fed one cell's end at a time.
        while (true) {
            const std::string_view piece = line.substr(0, line.find(separator_));
            ends_in_quote_ = trim_blanks(piece).ends_with('"');
            if (piece.size() == line.size()) {
                return feed(piece) && feed("\n");
            }
            if (!feed(line.substr(0, piece.size() + 1))) {
                return false;
            }
            line.remove_prefix(piece.size() + 1);
        }
    }

    /// False if the input has ended inside quotes.
    bool finish() { return csv_fini(&parser_, nullptr, nullptr, nullptr) == 0; }

    std::vector<CsvRow> take_rows() { return std::exchange(rows_, {}); }

private:
    bool feed(std::string_view text) {
        return csv_parse(&parser_, text.data(), text.size(), on_cell, on_row, this) == text.size();
    }

    static void on_cell(void* bytes, std::size_t size, void* parser) noexcept {
        auto& self = *static_cast<CsvParser*>(parser);
        const std::string_view cell =
            read_cell(std::string_view(static_cast<const char*>(bytes), size));
        if (!self.ends_in_quote_ && is_null_marker(cell)) {
            self.row_.nulls.push_back(self.row_.cells.size());
        }
        self.row_.cells.emplace_back(cell);
    }

    static void on_row(int /*terminator*/, void* parser) noexcept {
        auto& self = *static_cast<CsvParser*>(parser);
        while (!self.row_.cells.empty() && self.row_.cells.back().empty()) {
            self.row_.cells.pop_back();
        }
        self.rows_.push_back(std::exchange(self.row_, {}));
    }

    csv_parser parser_{};
    char separator_;
    bool ends_in_quote_ = false;
    CsvRow row_;
    std::vector<CsvRow> rows_;
};

}  // namespace redirect_guard
