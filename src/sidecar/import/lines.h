#pragma once

#include <cstddef>
#include <istream>
#include <string>
#include <string_view>

#include "sidecar/import/rows.h"

namespace redirect_guard {

/// The input, one numbered line at a time, in bounded memory.
class Lines {
public:
    Lines(std::istream& input, RowSink& sink) : input_(input), sink_(sink) {}

    /// False at the end, or on a failure, which goes to the sink.
    bool advance();

    /// Without its line feed.
    [[nodiscard]] std::string_view text() const { return text_; }
    [[nodiscard]] std::size_t number() const { return number_; }
    [[nodiscard]] bool failed() const { return failed_; }

private:
    bool fail(const Problem& problem);

    std::istream& input_;
    RowSink& sink_;
    std::string buffer_ = std::string(max_import_row_bytes + 1, '\0');
    std::string_view text_;
    std::size_t number_ = 0;
    bool failed_ = false;
};

}  // namespace redirect_guard
