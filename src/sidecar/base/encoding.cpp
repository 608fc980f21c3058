#include "sidecar/base/encoding.h"

#include <openssl/evp.h>

#include <algorithm>
#include <boost/algorithm/hex.hpp>

namespace redirect_guard {

std::string to_hexadecimal(std::string_view bytes) {
    return boost::algorithm::hex_lower(std::string(bytes));
}

std::string hexadecimal_sha256(std::string_view bytes) {
    return to_hexadecimal(as_text(sha256(bytes)));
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
    try {
        return boost::algorithm::unhex(std::string(text));
    } catch (const boost::algorithm::hex_decode_error&) {
        return std::nullopt;
    }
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
