#include "sidecar/store/signer.h"

#include "sidecar/base/encoding.h"

namespace redirect_guard {
namespace {

std::string key_text(const PublicKey& key) {
    return to_hexadecimal(as_text(key.bytes));
}

std::optional<std::string> recorded_signer(const Transaction& transaction) {
    return transaction.one("SELECT value FROM settings WHERE name = 'public_key'", {},
                           [](const Row& row) { return row.copy(0); });
}

void record_signer(WriteTransaction& transaction, const PublicKey& key) {
    transaction.execute(
        "INSERT INTO settings (name, value) VALUES ('public_key', $1) "
        "ON CONFLICT (name) DO UPDATE SET value = $1",
        {key_text(key)});
    transaction.commit();
}

}  // namespace

std::optional<PublicKey> signer_of(const Transaction& transaction) {
    const auto bytes = digest_from_hexadecimal(recorded_signer(transaction).value_or(""));
    return bytes ? std::optional(PublicKey{*bytes}) : std::nullopt;
}

void require_signer(const Transaction& transaction, const PublicKey& key) {
    if (const auto recorded = recorded_signer(transaction); recorded && recorded != key_text(key)) {
        throw DatabaseError(
            "this database's snapshots are signed with another signing-key. Copy that file into "
            "state_dir, or run `redirect-guard adopt-key` to change to the one that is there");
    }
}

void enroll_signer(Store& store, const PublicKey& key) {
    // A restart must not have to wait for a long import.
    if (recorded_signer(store.read()) == key_text(key)) {
        return;
    }
    WriteTransaction transaction = store.write();
    require_signer(transaction, key);
    record_signer(transaction, key);
}

bool replace_signer(Store& store, const PublicKey& key) {
    WriteTransaction transaction = store.write();
    const bool is_new = recorded_signer(transaction) != key_text(key);
    record_signer(transaction, key);
    return is_new;
}

}  // namespace redirect_guard
