#include "sidecar/files/reading.h"

#include <array>
#include <cerrno>
#include <cstdio>
#include <fstream>
#include <system_error>

#include "sidecar/files/decoder.h"

namespace redirect_guard {

Result<std::string> read_file(const std::filesystem::path& path, std::size_t max_bytes) {
    std::ifstream file(path, std::ios::binary);
    std::string contents;
    std::array<char, BUFSIZ> block{};
    while (file && contents.size() <= max_bytes) {
        file.read(block.data(), block.size());
        contents.append(block.data(), file.gcount());
    }
    if (contents.size() > max_bytes) {
        return Problem{"file_too_large",
                       path.string() + " is larger than " + std::to_string(max_bytes) + " bytes"};
    }
    if (!file.eof()) {
        const std::string cause = std::generic_category().message(errno);
        return Problem{"unreadable_file", "cannot read " + path.string() + ": " + cause};
    }
    return contents;
}

Result<std::string> read_text_file(const std::filesystem::path& path, std::size_t max_bytes) {
    Result<std::string> bytes = read_file(path, max_bytes);
    const std::string encoding(bytes ? marked_encoding(*bytes) : "");
    if (encoding.empty()) {
        return bytes;
    }
    std::string text;
    if (Decoder decoder(encoding); !decoder.decode(*bytes, text) || decoder.is_within_character()) {
        return Problem{"wrong_encoding", path.string() + " is invalid " + encoding};
    }
    return text;
}

}  // namespace redirect_guard
