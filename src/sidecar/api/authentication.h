#pragma once

#include "redirect_guard/digest.h"
#include "sidecar/api/route.h"

namespace redirect_guard {

/// Whose token or session the request carries. Throws a `Failure` if it is no one's.
[[nodiscard]] Caller authenticate(const Request& request, const Digest& operator_token,
                                  const Services& services);

/// The caller, with the organization that the request acts for. Throws a `Failure` if the route or
/// the organization is not for this caller.
[[nodiscard]] Caller authorize(Caller caller, const Request& request, Access access,
                               const PathValues& path, Store& store);

}  // namespace redirect_guard
