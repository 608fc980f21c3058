#pragma once

#include "redirect_guard/installation.h"
#include "sidecar/store/store.h"

namespace redirect_guard {

// A database's identity is a row of its settings, so every backup and standby has it. One that was
// in use before schema 6 takes it from the first event of its audit log, which all its copies
// share.

[[nodiscard]] Installation installation_of(const Transaction& transaction);

/// Makes up an identity, unless the database has one.
void ensure_identity(Connection& connection);

/// Makes the database an installation that no edge has followed.
void renew_identity(Connection& connection);

}  // namespace redirect_guard
