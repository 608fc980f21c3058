#include "sidecar/base/encoding.h"

#include <openssl/evp.h>

#include <algorithm>
#include <charconv>

namespace redirect_guard {

std::string to_hexadecimal(std::string_view bytes) {
    constexpr std::string_view digits = "0123456789abcdef";
    std::string text;
    text.reserve(bytes.size() * 2);
    for (const char byte : bytes) {
        text += digits[static_cast<unsigned char>(byte) / 16];
        text += digits[static_cast<unsigned char>(byte) % 16];
    }
    return text;
}

std::string to_base64(std::string_view bytes) {
    // OpenSSL adds a NUL.
    std::string text((bytes.size() + 2) / 3 * 4 + 1, '\0');
    EVP_EncodeBlock(reinterpret_cast<unsigned char*>(text.data()),
                    reinterpret_cast<const unsigned char*>(bytes.data()),
                    static_cast<int>(bytes.size()));
    text.pop_back();
    return text;
}

std::string from_base64(std::string_view text) {
    std::string bytes(text.size(), '\0');
    const int size = EVP_DecodeBlock(reinterpret_cast<unsigned char*>(bytes.data()),
                                     reinterpret_cast<const unsigned char*>(text.data()),
                                     static_cast<int>(text.size()));
    // OpenSSL counts each `=` of the padding as a byte.
    const auto padding = static_cast<int>(std::ranges::count(text, '='));
    bytes.resize(static_cast<std::size_t>(std::max(size - padding, 0)));
    return bytes;
}

std::optional<std::string> from_hexadecimal(std::string_view text) {
    std::string bytes;
    for (; text.size() >= 2; text.remove_prefix(2)) {
        const char* end = text.data() + 2;
        std::uint8_t byte = 0;
        if (std::from_chars(text.data(), end, byte, 16).ptr != end) {
            return std::nullopt;
        }
        bytes += static_cast<char>(byte);
    }
    return text.empty() ? std::optional(bytes) : std::nullopt;
}

std::optional<Digest> digest_from_hexadecimal(std::string_view text) {
    const std::optional<std::string> bytes = from_hexadecimal(text);
    Digest digest{};
    if (!bytes || bytes->size() != digest.size()) {
        return std::nullopt;
    }
    std::ranges::copy(*bytes, digest.begin());
    return digest;
}

}  // namespace redirect_guard
