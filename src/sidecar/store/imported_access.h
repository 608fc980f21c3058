#pragma once

#include <string>

#include "redirect_guard/names.h"
#include "sidecar/store/store.h"

namespace redirect_guard {

// The keys and owners that imports have named. The record outlasts them, so that the same file
// cannot bring back one that was removed. Each function is true the first time only.

bool note_imported_key(WriteTransaction& transaction, const OrganizationId& organization,
                       const std::string& digest);
/// Only the address's digest is kept.
bool note_imported_owner(WriteTransaction& transaction, const OrganizationId& organization,
                         const std::string& email);

}  // namespace redirect_guard
