#include "redirect_guard/signing.h"

#include <openssl/err.h>
#include <openssl/evp.h>
#include <openssl/pem.h>
#include <openssl/rand.h>

#include <memory>
#include <stdexcept>

namespace redirect_guard {
namespace {

using Key = std::unique_ptr<EVP_PKEY, decltype(&EVP_PKEY_free)>;
using Context = std::unique_ptr<EVP_MD_CTX, decltype(&EVP_MD_CTX_free)>;
using MemoryFile = std::unique_ptr<BIO, decltype(&BIO_free)>;
using KeyBytes = std::array<std::uint8_t, 32>;

void require_of_openssl(bool succeeded) {
    if (!succeeded) {
        ERR_clear_error();
        throw std::runtime_error("OpenSSL failed at an Ed25519 operation");
    }
}

Key make_key(decltype(EVP_PKEY_new_raw_public_key)* make, const KeyBytes& bytes) {
    Key key(make(EVP_PKEY_ED25519, nullptr, bytes.data(), bytes.size()), EVP_PKEY_free);
    require_of_openssl(key != nullptr);
    return key;
}

bool read_key(std::string_view pem, decltype(PEM_read_bio_PUBKEY)* read,
              decltype(EVP_PKEY_get_raw_public_key)* extract, KeyBytes& bytes) {
    const MemoryFile buffer(BIO_new_mem_buf(pem.data(), static_cast<int>(pem.size())), BIO_free);
    // Without a callback, an encrypted key would prompt on the terminal.
    const auto no_password = [](char*, int, int, void*) { return -1; };
    const Key key(buffer ? read(buffer.get(), nullptr, no_password, nullptr) : nullptr,
                  EVP_PKEY_free);
    std::size_t size = bytes.size();
    const bool found = key && EVP_PKEY_get_id(key.get()) == EVP_PKEY_ED25519 &&
                       extract(key.get(), bytes.data(), &size) == 1;
    ERR_clear_error();
    return found;
}

template <typename Write>
std::string write_pem(Write write) {
    const MemoryFile buffer(BIO_new(BIO_s_mem()), BIO_free);
    require_of_openssl(buffer && write(buffer.get()) == 1);
    char* text = nullptr;
    const auto size = static_cast<std::size_t>(BIO_get_mem_data(buffer.get(), &text));
    return {text, size};
}

}  // namespace

Result<PublicKey> PublicKey::from_pem(std::string_view pem) {
    PublicKey key;
    if (!read_key(pem, PEM_read_bio_PUBKEY, EVP_PKEY_get_raw_public_key, key.bytes)) {
        return Problem{"invalid_public_key", "it is not an Ed25519 public key in PEM"};
    }
    return key;
}

std::string PublicKey::to_pem() const {
    const Key key = make_key(EVP_PKEY_new_raw_public_key, bytes);
    return write_pem([&](BIO* out) { return PEM_write_bio_PUBKEY(out, key.get()); });
}

bool PublicKey::verifies(const Digest& digest, const Signature& signature) const {
    const Key key = make_key(EVP_PKEY_new_raw_public_key, bytes);
    const Context context(EVP_MD_CTX_new(), EVP_MD_CTX_free);
    require_of_openssl(
        context && EVP_DigestVerifyInit(context.get(), nullptr, nullptr, nullptr, key.get()) == 1);
    const bool valid = EVP_DigestVerify(context.get(), signature.data(), signature.size(),
                                        digest.data(), digest.size()) == 1;
    ERR_clear_error();
    return valid;
}

SigningKey SigningKey::generate() {
    SigningKey key;
    require_of_openssl(RAND_priv_bytes(key.bytes_.data(), static_cast<int>(key.bytes_.size())) ==
                       1);
    return key;
}

Result<SigningKey> SigningKey::from_pem(std::string_view pem) {
    SigningKey key;
    if (!read_key(pem, PEM_read_bio_PrivateKey, EVP_PKEY_get_raw_private_key, key.bytes_)) {
        return Problem{"invalid_signing_key",
                       "it is not an unencrypted Ed25519 private key in PEM"};
    }
    return key;
}

std::string SigningKey::to_pem() const {
    const Key key = make_key(EVP_PKEY_new_raw_private_key, bytes_);
    return write_pem([&](BIO* out) {
        return PEM_write_bio_PrivateKey(out, key.get(), nullptr, nullptr, 0, nullptr, nullptr);
    });
}

PublicKey SigningKey::public_key() const {
    const Key key = make_key(EVP_PKEY_new_raw_private_key, bytes_);
    PublicKey result;
    std::size_t size = result.bytes.size();
    require_of_openssl(EVP_PKEY_get_raw_public_key(key.get(), result.bytes.data(), &size) == 1);
    return result;
}

Signature SigningKey::sign(const Digest& digest) const {
    const Key key = make_key(EVP_PKEY_new_raw_private_key, bytes_);
    const Context context(EVP_MD_CTX_new(), EVP_MD_CTX_free);
    Signature signature{};
    std::size_t size = signature.size();
    require_of_openssl(
        context && EVP_DigestSignInit(context.get(), nullptr, nullptr, nullptr, key.get()) == 1 &&
        EVP_DigestSign(context.get(), signature.data(), &size, digest.data(), digest.size()) == 1);
    return signature;
}

}  // namespace redirect_guard
