#pragma once

#include "sidecar/api/schema.h"
#include "sidecar/operations/context.h"
#include "sidecar/store/grants.h"

namespace redirect_guard {

// A redirect check answers with these too.

/// Only the operator sees the note on a grant to everyone, which may tell of another customer.
[[nodiscard]] Json render_grant(const Grant& grant, const Context& context);
[[nodiscard]] Schema grant_schema();

}  // namespace redirect_guard
