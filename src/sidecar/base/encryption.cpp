#include "sidecar/base/encryption.h"

#include <openssl/evp.h>
#include <openssl/hmac.h>

#include <memory>
#include <stdexcept>

#include "sidecar/base/encoding.h"
#include "sidecar/base/identifiers.h"

namespace redirect_guard {
namespace {

/// A control character, with which nothing that a user typed can begin.
constexpr std::string_view encrypted_mark = "\x02";
constexpr std::size_t nonce_bytes = 12;
constexpr std::size_t tag_bytes = 16;

enum class Direction : std::uint8_t { decrypt, encrypt };

const unsigned char* bytes_in(std::string_view text) {
    return reinterpret_cast<const unsigned char*>(text.data());
}

/// AES-256-GCM, in place. Encrypting writes `tag`, and decrypting checks it.
bool run_cipher(Direction direction, const Digest& key, std::string_view nonce, std::string& text,
                std::string& tag) {
    const std::unique_ptr<EVP_CIPHER_CTX, decltype(&EVP_CIPHER_CTX_free)> cipher(
        EVP_CIPHER_CTX_new(), EVP_CIPHER_CTX_free);
    const Digest cipher_key = hmac(as_text(key), "sealing");
    auto* const bytes = reinterpret_cast<unsigned char*>(text.data());
    const auto pass_tag = [&](Direction when, int command) {
        return direction != when ||
               EVP_CIPHER_CTX_ctrl(cipher.get(), command, tag_bytes, tag.data()) == 1;
    };
    int written = 0;
    return cipher &&
           EVP_CipherInit_ex(cipher.get(), EVP_aes_256_gcm(), nullptr, cipher_key.data(),
                             bytes_in(nonce), static_cast<int>(direction)) == 1 &&
           EVP_CipherUpdate(cipher.get(), bytes, &written, bytes, static_cast<int>(text.size())) ==
               1 &&
           pass_tag(Direction::decrypt, EVP_CTRL_GCM_SET_TAG) &&
           EVP_CipherFinal_ex(cipher.get(), bytes + written, &written) == 1 &&
           pass_tag(Direction::encrypt, EVP_CTRL_GCM_GET_TAG);
}

}  // namespace

Digest hmac(std::string_view key, std::string_view text) {
    Digest digest{};
    if (HMAC(EVP_sha256(), key.data(), static_cast<int>(key.size()), bytes_in(text), text.size(),
             digest.data(), nullptr) == nullptr) {
        throw std::runtime_error("OpenSSL cannot compute an HMAC");
    }
    return digest;
}

std::string keyed_digest(const Digest& key, std::string_view text) {
    return to_hexadecimal(as_text(hmac(as_text(hmac(as_text(key), "digests")), text)));
}

std::string encrypt(const Digest& key, std::string_view text) {
    const std::string nonce = from_hexadecimal(random_hexadecimal(nonce_bytes)).value();
    std::string body(text);
    std::string tag(tag_bytes, '\0');
    if (!run_cipher(Direction::encrypt, key, nonce, body, tag)) {
        throw std::runtime_error("OpenSSL cannot encrypt");
    }
    return std::string(encrypted_mark) + to_hexadecimal(nonce + tag + body);
}

std::optional<std::string> decrypt(const Digest& key, std::string_view stored) {
    if (!stored.starts_with(encrypted_mark)) {
        return std::string(stored);
    }
    const std::string bytes = from_hexadecimal(stored.substr(encrypted_mark.size())).value_or("");
    if (bytes.size() < nonce_bytes + tag_bytes) {
        return std::nullopt;
    }
    std::string tag = bytes.substr(nonce_bytes, tag_bytes);
    std::string body = bytes.substr(nonce_bytes + tag_bytes);
    if (!run_cipher(Direction::decrypt, key, bytes.substr(0, nonce_bytes), body, tag)) {
        return std::nullopt;
    }
    return body;
}

}  // namespace redirect_guard
