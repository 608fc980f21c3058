#pragma once

#include "sidecar/api/access_log.h"

namespace redirect_guard {

// `Prefer: wait=SECONDS` (RFC 7240, 4.3).

class EdgeWatch;

[[nodiscard]] bool can_wait_for_edges(const Route& route);

/// After a write that succeeded and asked for it, waits for the edges and says how that ended.
void wait_as_preferred(EdgeWatch& watch, const Exchange& exchange, Response& response);

/// For /openapi.json.
[[nodiscard]] Json describe_prefer_header();
[[nodiscard]] Json describe_wait_headers();

}  // namespace redirect_guard
