#include "sidecar/config/files.h"

#include <array>
#include <cerrno>
#include <cstdio>
#include <fstream>
#include <system_error>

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

}  // namespace redirect_guard
