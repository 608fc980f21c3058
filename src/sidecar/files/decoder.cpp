#include "sidecar/files/decoder.h"

#include <array>
#include <cerrno>
#include <cstdint>
#include <stdexcept>
#include <utility>

namespace redirect_guard {

std::string_view marked_encoding(std::string_view start) {
    using namespace std::string_view_literals;
    // UTF-32's mark begins with UTF-16's, so it comes first.
    constexpr std::array<std::pair<std::string_view, std::string_view>, 5> marks{{
        {"\xFF\xFE\0\0"sv, "UTF-32LE"},
        {"\0\0\xFE\xFF"sv, "UTF-32BE"},
        {"\xFF\xFE", "UTF-16LE"},
        {"\xFE\xFF", "UTF-16BE"},
        {"\xEF\xBB\xBF", "UTF-8"},
    }};
    for (const auto& [mark, encoding] : marks) {
        if (start.starts_with(mark)) {
            return encoding;
        }
    }
    if (start.size() < 2 || (start[0] == '\0') == (start[1] == '\0')) {
        return {};
    }
    return start[0] == '\0' ? "UTF-16BE" : "UTF-16LE";
}

Decoder::Decoder(const std::string& encoding) : converter_(iconv_open("UTF-8", encoding.c_str())) {
    if (reinterpret_cast<std::intptr_t>(converter_) == -1) {
        throw std::runtime_error("unknown encoding " + encoding + "; `iconv -l` lists them");
    }
}

bool Decoder::decode(std::string_view bytes, std::string& text) {
    pending_ += bytes;
    char* input = pending_.data();
    std::size_t input_left = pending_.size();
    int error = E2BIG;
    while (error == E2BIG) {
        constexpr std::size_t longest_character = 4;
        std::size_t room = (input_left + 1) * longest_character;
        text.resize(text.size() + room);
        char* output = &text[text.size() - room];
        const std::size_t result = iconv(converter_, &input, &input_left, &output, &room);
        error = result == static_cast<std::size_t>(-1) ? errno : 0;
        text.resize(text.size() - room);
    }
    pending_.erase(0, pending_.size() - input_left);
    return error != EILSEQ;
}

}  // namespace redirect_guard
