#pragma once

#include "sidecar/operations/context.h"
#include "sidecar/store/organizations.h"

namespace redirect_guard {

/// Removes all that the caller's organization has, and announces the end of each of its domains.
Organization remove_organization(const Context& context);

}  // namespace redirect_guard
