#include "redirect_guard/credential_files.h"

#include <fcntl.h>

#include "channel/runtime/channel_limits.h"
#include "redirect_guard/descriptor.h"

namespace redirect_guard {
namespace {

Problem unusable(const std::string& path, const std::string& cause) {
    return {"unusable_file", path + ": " + cause};
}

Result<std::string> read_small_file(const std::string& path) {
    constexpr std::size_t limit = channel_limits::max_credential_file_bytes;
    const Descriptor file(open(path.c_str(), O_RDONLY | O_CLOEXEC));
    std::string text(limit + 1, '\0');
    for (std::size_t size = 0; size <= limit;) {
        const ssize_t count = file ? read(file.get(), &text[size], text.size() - size) : -1;
        if (count < 0) {
            return unusable(path, std::generic_category().message(errno));
        }
        if (count == 0) {
            return text.substr(0, size);
        }
        size += static_cast<std::size_t>(count);
    }
    return unusable(path, "it is larger than " + std::to_string(limit) + " bytes");
}

}  // namespace

Result<std::string> read_password_file(const std::string& path) {
    const Result<std::string> text = read_small_file(path);
    if (!text) {
        return text.problem();
    }
    constexpr std::string_view byte_order_mark = "\xEF\xBB\xBF";
    std::string_view line = *text;
    line.remove_prefix(line.starts_with(byte_order_mark) ? byte_order_mark.size() : 0);
    line = line.substr(0, line.find_first_of("\r\n"));
    if (line.empty()) {
        return unusable(path, "its first line holds no password");
    }
    return std::string(line);
}

Result<std::vector<PublicKey>> read_public_key_file(const std::string& path) {
    const Result<std::string> text = read_small_file(path);
    if (!text) {
        return text.problem();
    }
    std::vector<PublicKey> keys;
    constexpr std::string_view opening = "-----BEGIN ";
    for (std::size_t start = text->find(opening); start != std::string::npos;) {
        const std::size_t end = text->find(opening, start + 1);
        const Result<PublicKey> key = PublicKey::from_pem(text->substr(start, end - start));
        if (!key) {
            return unusable(path, key.problem().message);
        }
        keys.push_back(*key);
        start = end;
    }
    if (keys.empty()) {
        return unusable(path, "it holds no Ed25519 public key in PEM");
    }
    return keys;
}

}  // namespace redirect_guard
