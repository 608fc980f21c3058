#pragma once

#include <string_view>

#include "sidecar/operations/context.h"
#include "sidecar/store/holders.h"

namespace redirect_guard {

/// Across organizations. `search` is part of a name, or a host, URL or address under a domain.
[[nodiscard]] Page<Holding> search_holders(const Context& context, const PageRequest& page,
                                           std::string_view search);

}  // namespace redirect_guard
