#pragma once

#include <cstddef>
#include <istream>
#include <optional>
#include <string>
#include <string_view>

#include "sidecar/files/decoder.h"
#include "sidecar/import/rows.h"

namespace redirect_guard {

/// The input as UTF-8, one numbered line at a time, in bounded memory.
class Lines {
public:
    /// `encoding` is for a file that marks none. If it is empty too, the first line that is not
    /// ASCII chooses between UTF-8 and Windows-1252.
    Lines(std::istream& input, std::string encoding, RowSink& sink)
        : input_(input), sink_(sink), encoding_(std::move(encoding)) {}

    /// False at the end, or on a failure, which goes to the sink.
    bool advance();

    /// Until this is called, a line past the limit comes in pieces, as a JSON array needs. From
    /// then on it is a failure. False if the present line is such a one.
    bool require_whole_lines();
    /// Whether the next piece continues this line.
    [[nodiscard]] bool is_cut() const { return cut_; }

    /// Without its ending, which is LF, CRLF or CR.
    [[nodiscard]] std::string_view text() const { return text_; }
    [[nodiscard]] std::size_t number() const { return number_; }
    [[nodiscard]] bool failed() const { return failed_; }

private:
    void read_block();
    void choose_decoder(std::string_view start);
    /// Where the next line ends in `buffer_`, having read as much as that takes.
    std::size_t find_ending();
    void cut_piece();
    bool decode_unmarked_line();
    bool fail(const Problem& problem);

    std::istream& input_;
    RowSink& sink_;
    std::string encoding_;
    std::optional<Decoder> decoder_;
    std::string buffer_;
    std::size_t position_ = 0;
    bool begun_ = false;
    bool ended_ = false;
    /// What stopped the reading, to be reported once the lines before it are used up.
    std::optional<Problem> obstacle_;

    /// Of a file with no known encoding: the line that chose one, and the decoder if not UTF-8.
    std::size_t deciding_line_ = 0;
    std::optional<Decoder> code_page_;
    std::string decoded_line_;

    std::string_view text_;
    std::size_t number_ = 0;
    bool whole_lines_ = false;
    bool cut_ = false;
    bool failed_ = false;
};

}  // namespace redirect_guard
