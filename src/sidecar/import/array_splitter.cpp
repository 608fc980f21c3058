#include "sidecar/import/array_splitter.h"

#include "sidecar/import/limits.h"

namespace redirect_guard {

std::optional<Problem> check_for_comment(std::string_view text) {
    for (const std::string_view start : {"#", "//", "/*", "--"}) {
        if (text.starts_with(start)) {
            return Problem{"json_comment", "JSON has no comments. Delete this one."};
        }
    }
    return std::nullopt;
}

std::optional<Problem> ArraySplitter::feed(std::size_t line, std::string_view text) {
    for (; !text.empty(); text.remove_prefix(1)) {
        if (depth_ != 0) {
            add_to_object(text.front());
        } else if (pass_between_objects(text.front())) {
            object_line_ = line;
        } else {
            return check_for_comment(text).value_or(
                Problem{"malformed_json",
                        "A JSON array of rows holds only objects, with one comma between them."});
        }
        if (object_.size() > max_import_row_bytes) {
            return Problem{"row_too_long", "The row that begins on line " +
                                               std::to_string(object_line_) + " is over " +
                                               std::to_string(max_import_row_bytes) +
                                               " bytes, or is never closed."};
        }
    }
    return std::nullopt;
}

bool ArraySplitter::pass_between_objects(char byte) {
    if (byte == '[' && place_ == Place::outside) {
        place_ = Place::opened;
    } else if (byte == '{' && (place_ == Place::opened || place_ == Place::after_comma)) {
        place_ = Place::in_object;
        add_to_object(byte);
    } else if (byte == ',' && place_ == Place::after_object) {
        place_ = Place::after_comma;
    } else if (byte == ']' && (place_ == Place::opened || place_ == Place::after_object)) {
        place_ = Place::outside;
    } else {
        return byte == ' ' || byte == '\t' || byte == '\n';
    }
    return true;
}

void ArraySplitter::add_to_object(char byte) {
    object_ += byte;
    if (place_ == Place::in_escape) {
        place_ = Place::in_string;
    } else if (byte == '"') {
        place_ = place_ == Place::in_string ? Place::in_object : Place::in_string;
    } else if (place_ == Place::in_string) {
        place_ = byte == '\\' ? Place::in_escape : Place::in_string;
    } else if (byte == '{') {
        ++depth_;
    } else if (byte == '}' && --depth_ == 0) {
        place_ = Place::after_object;
        take_(object_line_, std::exchange(object_, {}));
    }
}

}  // namespace redirect_guard
