#include <algorithm>

#include "url/parsers.h"
#include "url/path.h"

namespace redirect_guard {

Reason check_relative(std::string_view text) {
    PathBuffer buffer;
    const std::string_view path = decode_path(text.substr(0, text.find_first_of("?#")), buffer);
    const bool odd = std::ranges::any_of(
        path, [](char c) { return c == '\\' || static_cast<unsigned char>(c) < 0x20; });
    return odd || path.starts_with("//") || could_climb(path) || has_current_segment(path)
               ? Reason::unsafe_relative
               : Reason::relative;
}

}  // namespace redirect_guard
