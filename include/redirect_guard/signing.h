#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <string_view>

#include "redirect_guard/digest.h"
#include "redirect_guard/result.h"

namespace redirect_guard {

using Signature = std::array<std::uint8_t, 64>;

/// An Ed25519 public key.
struct PublicKey {
    static Result<PublicKey> from_pem(std::string_view pem);
    [[nodiscard]] std::string to_pem() const;
    [[nodiscard]] bool verifies(const Digest& digest, const Signature& signature) const;

    bool operator==(const PublicKey&) const = default;

    std::array<std::uint8_t, 32> bytes{};
};

/// An Ed25519 private key.
class SigningKey {
public:
    static SigningKey generate();
    static Result<SigningKey> from_pem(std::string_view pem);

    [[nodiscard]] std::string to_pem() const;
    [[nodiscard]] PublicKey public_key() const;
    [[nodiscard]] Signature sign(const Digest& digest) const;

private:
    SigningKey() = default;

    std::array<std::uint8_t, 32> bytes_{};
};

}  // namespace redirect_guard
