#pragma once

#include "sidecar/api/schema.h"
#include "sidecar/operations/suffix_list.h"
#include "sidecar/store/grants.h"

namespace redirect_guard {

// A redirect check answers with these too.

[[nodiscard]] Json render_grant(const Grant& grant, const SuffixList& suffixes);
[[nodiscard]] Schema grant_schema();

}  // namespace redirect_guard
