#pragma once

#include <cstdint>

#include "sidecar/database/connection.h"

namespace redirect_guard {

// Each of these throws `DatabaseError` for a schema from a later release.

/// 0 if the database has none of our tables.
[[nodiscard]] std::int64_t schema_of(Connection& connection);

/// For a database that is open: a later release may have migrated it since.
void require_known_schema(Connection& connection);

/// Brings the schema up to date in one transaction. It takes no write lock when there is nothing
/// to do.
void migrate(Connection& connection);
/// Likewise, but no further than `schema`.
void migrate_to(Connection& connection, std::int64_t schema);

}  // namespace redirect_guard
