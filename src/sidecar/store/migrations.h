#pragma once

#include "sidecar/store/connection.h"

namespace redirect_guard {

/// Brings the schema up to date in one transaction. It refuses a schema from a later release, and
/// takes no write lock when there is nothing to do.
void migrate(Connection& connection);

}  // namespace redirect_guard
