#include <csv.h>

#include <optional>
#include <utility>

#include "sidecar/domains/trim.h"
#include "sidecar/import/formats.h"

namespace redirect_guard {
namespace {

using Cells = std::vector<std::string>;

/// libcsv, with rows kept until they are asked for, so that no exception passes through C.
class CsvParser {
public:
    CsvParser() { csv_init(&parser_, CSV_STRICT | CSV_STRICT_FINI); }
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
            std::string_view(static_cast<const char*>(bytes), size));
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

class CsvReader {
public:
    explicit CsvReader(RowSink& sink) : sink_(sink) {}

    /// A problem here means that nothing after it can be understood.
    std::optional<Problem> read_line(std::size_t number, std::string_view line) {
        if (row_bytes_ == 0) {
            if (trim_blanks(line).empty()) {
                return std::nullopt;
            }
            row_line_ = number;
        }
        row_bytes_ += line.size() + 1;
        if (row_bytes_ > max_import_row_bytes + 1 || !parser_.feed_line(line)) {
            return bad_quote();
        }
        for (const Cells& cells : parser_.take_rows()) {
            row_bytes_ = 0;
            if (auto problem = read_row(cells)) {
                return problem;
            }
        }
        return std::nullopt;
    }

    static Problem bad_quote() {
        return {"bad_quote",
                "A quote is out of place or never closed. Quote the whole cell, and double each "
                "quote inside it."};
    }

    bool finish() { return parser_.finish(); }
    [[nodiscard]] std::size_t row_line() const { return row_line_; }

private:
    std::optional<Problem> read_row(const Cells& cells) {
        if (!columns_.empty()) {
            if (!cells.empty()) {
                sink_.take(row_line_, make_row(columns_, cells));
            }
            return std::nullopt;
        }
        auto columns = find_columns(cells);
        if (!columns) {
            return columns.problem();
        }
        columns_ = std::move(*columns);
        return std::nullopt;
    }

    RowSink& sink_;
    CsvParser parser_;
    ImportColumns columns_;
    std::size_t row_line_ = 0;
    std::size_t row_bytes_ = 0;
};

}  // namespace

void read_csv(Lines& lines, RowSink& sink) {
    CsvReader reader(sink);
    do {
        if (const auto problem = reader.read_line(lines.number(), lines.text())) {
            sink.take(reader.row_line(), *problem);
            return;
        }
    } while (lines.advance());
    if (!reader.finish()) {
        sink.take(reader.row_line(), CsvReader::bad_quote());
    }
}

}  // namespace redirect_guard
