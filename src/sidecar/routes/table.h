#pragma once

#include <functional>
#include "redirect_guard/publisher.h"
#include "sidecar/api/route.h"
#include "sidecar/capabilities/capability.h"

namespace redirect_guard {

using PublisherStatus = std::function<Publisher::Status()>;

/// Every route: those below, the capabilities', and /openapi.json, which describes them all.
[[nodiscard]] Routes all_routes(Capabilities capabilities, const PublisherStatus& publisher_status);

// Each resource has a file of its name, with its routes beside their handlers. A handler parses
// its request, calls one operation and renders the result.

[[nodiscard]] Routes health_routes(const PublisherStatus& publisher_status);
[[nodiscard]] Routes brake_routes();
[[nodiscard]] Routes organization_routes();
[[nodiscard]] Routes rollout_routes();
[[nodiscard]] Routes member_routes();
[[nodiscard]] Routes key_routes();
[[nodiscard]] Routes profile_routes(Capabilities capabilities);
[[nodiscard]] Routes challenge_routes(Capabilities capabilities);
[[nodiscard]] Routes domain_routes(Capabilities capabilities);
[[nodiscard]] Routes holder_routes();
[[nodiscard]] Routes pattern_routes();
[[nodiscard]] Routes grant_routes();
[[nodiscard]] Routes redirect_check_routes();
[[nodiscard]] Routes refusal_routes();
[[nodiscard]] Routes edge_routes();
[[nodiscard]] Routes session_routes();
[[nodiscard]] Routes console_link_routes();
[[nodiscard]] Routes event_routes();
[[nodiscard]] Routes webhook_routes();

}  // namespace redirect_guard
