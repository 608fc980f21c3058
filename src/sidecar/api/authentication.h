#pragma once

#include "redirect_guard/digest.h"
#include "sidecar/api/route.h"

namespace redirect_guard {

/// Finds who is calling and for which organization, or throws a `Failure`.
[[nodiscard]] Caller authenticate(const Request& request, Access access, const PathValues& path,
                                  const Digest& operator_token, Store& store);

}  // namespace redirect_guard
