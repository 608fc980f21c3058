#pragma once

#include "redirect_guard/signing.h"
#include "sidecar/store/store.h"

namespace redirect_guard {

// The database names the one key that may sign its snapshots. Publishers with two keys would each
// take the other's work in Redis for damage, and replace it without end.

/// Nothing until a `serve` has recorded one.
[[nodiscard]] std::optional<PublicKey> signer_of(const Transaction& transaction);

/// Throws `DatabaseError` if another key is recorded.
void require_signer(const Transaction& transaction, const PublicKey& key);

/// The same, and records `key` if there is none yet.
void enroll_signer(Store& store, const PublicKey& key);

/// Records `key` in place of any other. False if it was recorded already.
bool replace_signer(Store& store, const PublicKey& key);

}  // namespace redirect_guard
