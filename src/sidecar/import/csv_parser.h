#pragma once

#include <csv.h>

#include <string_view>
#include <utility>
#include <vector>

#include "sidecar/import/cells.h"
#include "sidecar/import/rows.h"

namespace redirect_guard {

/// libcsv, with rows kept until they are asked for, so that no exception passes through C.
class CsvParser {
public:
    explicit CsvParser(char separator) {
        csv_init(&parser_, CSV_STRICT | CSV_STRICT_FINI);
        csv_set_delim(&parser_, separator);
        // By default a tab is a blank, even where it separates.
        csv_set_space_func(&parser_, [](unsigned char byte) { return byte == ' ' ? 1 : 0; });
    }
    ~CsvParser() { csv_free(&parser_); }
    CsvParser(const CsvParser&) = delete;
    CsvParser& operator=(const CsvParser&) = delete;

    /// False if a quote is out of place.
    bool feed_line(std::string_view line) { return feed(line) && feed("\n"); }

    /// False if the input has ended inside quotes.
    bool finish() { return csv_fini(&parser_, nullptr, nullptr, nullptr) == 0; }

    std::vector<Cells> take_rows() { return std::exchange(rows_, {}); }

private:
    bool feed(std::string_view text) {
        return csv_parse(&parser_, text.data(), text.size(), on_cell, on_row, this) == text.size();
    }

    static void on_cell(void* bytes, std::size_t size, void* parser) noexcept {
        static_cast<CsvParser*>(parser)->cells_.emplace_back(
            read_cell(std::string_view(static_cast<const char*>(bytes), size)));
    }

    static void on_row(int /*terminator*/, void* parser) noexcept {
        auto& self = *static_cast<CsvParser*>(parser);
        while (!self.cells_.empty() && self.cells_.back().empty()) {
            self.cells_.pop_back();
        }
        self.rows_.push_back(std::exchange(self.cells_, {}));
    }

    csv_parser parser_{};
    Cells cells_;
    std::vector<Cells> rows_;
};

}  // namespace redirect_guard
