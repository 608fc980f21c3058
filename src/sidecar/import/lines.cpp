#include "sidecar/import/lines.h"

#include <simdjson.h>

#include <algorithm>
#include <utility>

#include "sidecar/import/limits.h"

namespace redirect_guard {
namespace {

constexpr std::size_t block_bytes = std::size_t{64} * 1024;
constexpr std::string_view byte_order_mark = "\xEF\xBB\xBF";

Problem not_encoded_as(const std::string& encoding) {
    return {"wrong_encoding",
            "The line is invalid " + encoding +
                ". Save the file as UTF-8, or name its encoding with --encoding."};
}

Problem line_too_long() {
    return {"line_too_long",
            "The line is over " + std::to_string(max_import_row_bytes) + " bytes."};
}

bool is_workbook(std::string_view start) {
    return start.starts_with("PK\x03\x04") || start.starts_with("\xD0\xCF\x11\xE0");
}

}  // namespace

bool Lines::advance() {
    const bool continues = std::exchange(cut_, false);
    number_ += continues ? 0 : 1;
    const std::size_t ending = find_ending();
    if (ending - position_ > max_import_row_bytes) {
        if (whole_lines_) {
            return fail(line_too_long());
        }
        cut_piece();
    } else if (ending == buffer_.size() && obstacle_) {
        return fail(*obstacle_);
    } else if (position_ == buffer_.size()) {
        return false;
    } else {
        text_ = std::string_view(buffer_).substr(position_, ending - position_);
        const std::size_t ending_bytes = buffer_.compare(ending, 2, "\r\n") == 0 ? 2 : 1;
        position_ = std::min(ending + ending_bytes, buffer_.size());
    }
    // On any line, since joining files leaves their marks in the middle.
    while (!continues && text_.starts_with(byte_order_mark)) {
        text_.remove_prefix(byte_order_mark.size());
    }
    return decoder_ || decode_unmarked_line();
}

bool Lines::require_whole_lines() {
    whole_lines_ = true;
    return !cut_ || fail(line_too_long());
}

/// Never within a character of UTF-8.
void Lines::cut_piece() {
    constexpr std::size_t max_continuation_bytes = 3;
    std::size_t size = max_import_row_bytes;
    while (size > max_import_row_bytes - max_continuation_bytes &&
           (static_cast<unsigned char>(buffer_[position_ + size]) & 0xC0U) == 0x80U) {
        --size;
    }
    text_ = std::string_view(buffer_).substr(position_, size);
    position_ += size;
    cut_ = true;
}

std::size_t Lines::find_ending() {
    while (true) {
        const std::string_view rest = std::string_view(buffer_).substr(position_);
        const auto length = static_cast<std::size_t>(
            std::ranges::find_if(rest, [](char byte) { return byte == '\n' || byte == '\r'; }) -
            rest.begin());
        // The byte after a CR must be in sight, since it may be the LF of the same ending.
        if (length + 1 < rest.size() || length > max_import_row_bytes || ended_) {
            return position_ + length;
        }
        buffer_.erase(0, std::exchange(position_, 0));
        read_block();
    }
}

void Lines::read_block() {
    std::string block(block_bytes, '\0');
    input_.read(block.data(), static_cast<std::streamsize>(block.size()));
    block.resize(input_.gcount());
    ended_ = !input_;
    if (!std::exchange(begun_, true)) {
        choose_decoder(block);
    }
    if (input_.bad()) {
        obstacle_ = {"unreadable_file", "The file cannot be read."};
    } else if (number_ == 1 && is_workbook(block)) {
        obstacle_ = {"workbook", "This is a workbook or an archive. Save the sheet as CSV."};
    } else if (!decoder_) {
        buffer_ += block;
    } else if (!decoder_->decode(block, buffer_) || (ended_ && decoder_->is_within_character())) {
        obstacle_ = not_encoded_as(encoding_);
    }
    ended_ = ended_ || obstacle_;
}

void Lines::choose_decoder(std::string_view start) {
    if (const std::string_view marked = marked_encoding(start); !marked.empty()) {
        encoding_ = marked;
    }
    if (!encoding_.empty()) {
        decoder_.emplace(encoding_);
    }
}

bool Lines::decode_unmarked_line() {
    if (std::ranges::all_of(text_, [](unsigned char byte) { return byte < 0x80; })) {
        return true;
    }
    const bool unicode = simdjson::validate_utf8(text_.data(), text_.size());
    if (deciding_line_ == 0) {
        deciding_line_ = number_;
        if (!unicode) {
            code_page_.emplace("WINDOWS-1252");
            sink_.note(number_,
                       "This is not UTF-8, so the file is read as Windows-1252. "
                       "If that is wrong, name its encoding with --encoding.");
        }
    }
    if (unicode == code_page_.has_value()) {
        return fail({"mixed_encodings",
                     "Of this line and line " + std::to_string(deciding_line_) +
                         ", one is UTF-8 and one is not. Save the file as UTF-8, or name its "
                         "encoding with --encoding."});
    }
    if (code_page_) {
        decoded_line_.clear();
        if (!code_page_->decode(text_, decoded_line_)) {
            return fail(not_encoded_as("UTF-8, and invalid Windows-1252"));
        }
        text_ = decoded_line_;
    }
    return true;
}

bool Lines::fail(const Problem& problem) {
    failed_ = true;
    sink_.take(number_, problem);
    return false;
}

}  // namespace redirect_guard
