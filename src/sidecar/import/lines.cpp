#include "sidecar/import/lines.h"

namespace redirect_guard {

bool Lines::advance() {
    ++number_;
    input_.getline(buffer_.data(), static_cast<std::streamsize>(buffer_.size()));
    if (input_.bad()) {
        return fail({"unreadable_file", "The file cannot be read."});
    }
    if (input_.gcount() == 0) {
        return false;
    }
    if (input_.fail()) {
        return fail({"line_too_long",
                     "The line is over " + std::to_string(max_import_row_bytes) + " bytes."});
    }
    text_ = std::string_view(buffer_).substr(0, input_.gcount() - (input_.eof() ? 0 : 1));
    constexpr std::string_view byte_order_mark = "\xEF\xBB\xBF";
    if (number_ == 1 && text_.starts_with(byte_order_mark)) {
        text_.remove_prefix(byte_order_mark.size());
    }
    return true;
}

bool Lines::fail(const Problem& problem) {
    failed_ = true;
    sink_.take(number_, problem);
    return false;
}

}  // namespace redirect_guard
