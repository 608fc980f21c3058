#include "sidecar/accounts/tokens.h"

#include <openssl/crypto.h>

#include "sidecar/base/encoding.h"
#include "sidecar/operations/failure.h"

namespace redirect_guard {

bool same_digest(const Digest& left, const Digest& right) {
    return CRYPTO_memcmp(left.data(), right.data(), left.size()) == 0;
}

Member require_token_holder(const Transaction& transaction, std::string_view token) {
    if (auto member = find_member_by_token(transaction, hexadecimal_sha256(token))) {
        return std::move(*member);
    }
    throw Failure("unknown_token", "The token is not known.",
                  "Use a member's token, or the operator's, which is in state_dir as "
                  "operator-token.");
}

Caller caller_for(const std::optional<Member>& member) {
    if (!member) {
        return {.actor = std::string(operator_actor), .organization = {}, .role = Role::owner};
    }
    return {.actor = member->id.text(), .organization = member->organization, .role = member->role};
}

}  // namespace redirect_guard
