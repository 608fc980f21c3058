#include "sidecar/store/imported_access.h"

#include <string_view>

#include "sidecar/base/encoding.h"

namespace redirect_guard {
namespace {

bool note_imported(WriteTransaction& transaction, const OrganizationId& organization,
                   std::string_view kind, const std::string& digest) {
    return transaction
        .number(
            "INSERT INTO imported_access (organization_id, kind, digest) VALUES ($1, $2, $3) "
            "ON CONFLICT DO NOTHING RETURNING CAST(1 AS BIGINT)",
            {organization, kind, digest})
        .has_value();
}

}  // namespace

bool note_imported_key(WriteTransaction& transaction, const OrganizationId& organization,
                       const std::string& digest) {
    return note_imported(transaction, organization, "key", digest);
}

bool note_imported_owner(WriteTransaction& transaction, const OrganizationId& organization,
                         const std::string& email) {
    return note_imported(transaction, organization, "owner", hexadecimal_sha256(email));
}

}  // namespace redirect_guard
