#include "url/path.h"

#include <algorithm>

#include "url/percent.h"

namespace redirect_guard {

std::string_view decode_path(std::string_view path, PathBuffer& buffer) {
    char* const start = buffer.room_for(path.size());
    char* out = start;
    for (std::size_t position = 0; position < path.size();) {
        *out++ = take_decoded(path, position);
    }
    return {start, out};
}

std::string_view canonical_path(std::string_view path, PathBuffer& buffer) {
    char* const start = buffer.room_for(3 * path.size());
    char* out = start;
    for (std::size_t position = 0; position < path.size();) {
        const bool escaped = path[position] == '%';
        const char byte = take_decoded(path, position);
        if (escaped && (byte == '%' || byte == '/')) {
            out = std::copy_n(byte == '%' ? "%25" : "%2F", 3, out);
        } else {
            *out++ = byte;
        }
    }
    return {start, out};
}

bool could_climb(std::string_view decoded) {
    const auto is_separator = [](char c) { return c == '/' || c == '\\'; };
    for (auto at = decoded.find(".."); at != std::string_view::npos;
         at = decoded.find("..", at + 1)) {
        const std::string_view after = decoded.substr(at + 2);
        // Servlet containers drop what follows a `;` in a segment.
        if ((at == 0 || is_separator(decoded[at - 1])) &&
            (after.empty() || is_separator(after.front()) || after.front() == ';')) {
            return true;
        }
    }
    return false;
}

bool has_current_segment(std::string_view decoded) {
    return decoded.ends_with("/.") || decoded.find("/./") != std::string_view::npos;
}

}  // namespace redirect_guard
