#include "sidecar/store/identity.h"

#include "sidecar/base/identifiers.h"

namespace redirect_guard {
namespace {

constexpr std::string_view made_up_prefix = "new_";
constexpr std::size_t made_up_bytes = 16;

}  // namespace

Installation installation_of(const Transaction& transaction) {
    const auto installation = transaction.one(
        "SELECT value, "
        "COALESCE((SELECT CAST(value AS BIGINT) FROM settings "
        "WHERE name = 'last_unnamed_version'), 0), "
        "COALESCE((SELECT 1 FROM domains WHERE status = 'active' LIMIT 1), "
        "(SELECT 1 FROM api_keys LIMIT 1), 0) "
        "FROM settings WHERE name = 'installation'",
        {}, [](const Row& row) {
            return Installation{.id = installation_from(row.text(0)),
                                .last_unnamed_version = static_cast<Version>(row.number(1)),
                                .served_unnamed = !row.text(0).starts_with(made_up_prefix),
                                .empty = row.number(2) == 0};
        });
    if (!installation) {
        throw DatabaseError("the database has lost its identity; restore it from a backup");
    }
    return *installation;
}

void ensure_identity(Connection& connection) {
    const std::string origin = std::string(made_up_prefix) + random_hexadecimal(made_up_bytes);
    connection.run(
        "INSERT INTO settings (name, value) VALUES ('installation', $1) "
        "ON CONFLICT (name) DO NOTHING",
        {origin}, {});
}

void renew_identity(Connection& connection) {
    // Without its signer, so that the copy's first `serve` enrolls a key of its own.
    connection.run(
        "DELETE FROM settings WHERE name IN ('installation', 'last_unnamed_version', 'public_key')",
        {}, {});
    ensure_identity(connection);
}

}  // namespace redirect_guard
