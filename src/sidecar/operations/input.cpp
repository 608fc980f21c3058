#include "sidecar/operations/input.h"

#include "sidecar/base/errors.h"
#include "sidecar/base/text.h"

namespace redirect_guard {

bool has_control_character(std::string_view text) {
    unsigned char previous = 0;
    for (const unsigned char byte : text) {
        // U+0080 to U+009F are C2 80 to C2 9F in UTF-8.
        if (byte < 0x20 || byte == 0x7F || (previous == 0xC2 && byte <= 0x9F)) {
            return true;
        }
        previous = byte;
    }
    return false;
}

std::string_view without_outer_spaces(std::string_view text) {
    return trim_blanks(text, " ");
}

std::optional<Problem> check_line(std::string_view text, const std::string& subject,
                                  std::size_t max_bytes) {
    if (text.empty()) {
        return bad_input("empty", subject + " must not be empty.");
    }
    if (text.size() > max_bytes) {
        return bad_input("too_long",
                         subject + " may have at most " + std::to_string(max_bytes) + " bytes.");
    }
    if (has_control_character(text)) {
        return bad_input("control_character", subject + " must not hold control characters.");
    }
    return std::nullopt;
}

}  // namespace redirect_guard
