#pragma once

#include "sidecar/api/route.h"

/// Each resource declares its routes beside its handlers, and route_table.cpp joins them.
/// A handler parses its request, calls one operation and renders the result.
namespace redirect_guard {

[[nodiscard]] Routes health_routes();
[[nodiscard]] Routes organization_routes();
[[nodiscard]] Routes member_routes();
[[nodiscard]] Routes key_routes();
[[nodiscard]] Routes profile_routes();
[[nodiscard]] Routes challenge_routes();
[[nodiscard]] Routes domain_routes();
[[nodiscard]] Routes pattern_routes();
[[nodiscard]] Routes redirect_check_routes();
[[nodiscard]] Routes enrollment_routes();
[[nodiscard]] Routes invitation_routes();
[[nodiscard]] Routes membership_request_routes();
[[nodiscard]] Routes sso_routes();
[[nodiscard]] Routes session_routes();
[[nodiscard]] Routes console_link_routes();
[[nodiscard]] Routes event_routes();
[[nodiscard]] Routes webhook_routes();

}  // namespace redirect_guard
