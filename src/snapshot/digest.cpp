#include "redirect_guard/digest.h"

// OpenSSL 3's EVP functions allocate, and take a lock to find the algorithm. These do neither,
// which matters where an API key is hashed for each request.
#define OPENSSL_SUPPRESS_DEPRECATED
#include <openssl/sha.h>

namespace redirect_guard {

Digest sha256(std::string_view bytes) {
    SHA256_CTX context;
    SHA256_Init(&context);
    SHA256_Update(&context, bytes.data(), bytes.size());
    Digest digest;
    SHA256_Final(digest.data(), &context);
    return digest;
}

}  // namespace redirect_guard
