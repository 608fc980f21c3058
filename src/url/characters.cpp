#include <cstdint>
#include <cstring>

#include "url/parsers.h"

namespace redirect_guard {
namespace {

/// The length of the well-formed sequence that `text` begins with, or 0 (Unicode, table 3-7).
std::size_t utf8_sequence_size(std::string_view text) {
    const auto in = [text](std::size_t index, unsigned low, unsigned high) {
        return index < text.size() && static_cast<unsigned char>(text[index]) >= low &&
               static_cast<unsigned char>(text[index]) <= high;
    };
    const auto lead = static_cast<unsigned char>(text.front());
    if (in(0, 0xC2, 0xDF)) {
        return in(1, 0x80, 0xBF) ? 2 : 0;
    }
    if (in(0, 0xE0, 0xEF)) {
        const bool second = in(1, lead == 0xE0 ? 0xA0 : 0x80, lead == 0xED ? 0x9F : 0xBF);
        return second && in(2, 0x80, 0xBF) ? 3 : 0;
    }
    const bool second = in(1, lead == 0xF0 ? 0x90 : 0x80, lead == 0xF4 ? 0x8F : 0xBF);
    return in(0, 0xF0, 0xF4) && second && in(2, 0x80, 0xBF) && in(3, 0x80, 0xBF) ? 4 : 0;
}

/// How far the text is known to be printable ASCII, looking at eight bytes in each step.
std::size_t printable_start(std::string_view text) {
    constexpr std::uint64_t ones = 0x0101'0101'0101'0101;
    std::size_t position = 0;
    for (std::uint64_t word = 0; position + sizeof word <= text.size(); position += sizeof word) {
        std::memcpy(&word, text.data() + position, sizeof word);
        // The top bit of a byte is set by the first step below 0x20, and by the second from 0x7F.
        if ((((word - 0x20 * ones) | (word + ones) | word) & 0x80 * ones) != 0) {
            break;
        }
    }
    return position;
}

}  // namespace

Reason check_characters(std::string_view text, std::size_t max_bytes) {
    if (text.size() > max_bytes) {
        return Reason::url_too_long;
    }
    for (std::size_t position = printable_start(text); position < text.size();) {
        const auto byte = static_cast<unsigned char>(text[position]);
        if (byte < 0x20 || byte == 0x7F) {
            return Reason::control_character;
        }
        const std::size_t size = byte < 0x80 ? 1 : utf8_sequence_size(text.substr(position));
        if (size == 0) {
            return Reason::invalid_utf8;
        }
        position += size;
    }
    return text.starts_with(' ') || text.ends_with(' ') ? Reason::surrounding_space : Reason::none;
}

}  // namespace redirect_guard
