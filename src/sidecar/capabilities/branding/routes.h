#pragma once

#include <vector>

#include "sidecar/api/route.h"

namespace redirect_guard {

[[nodiscard]] Routes branding_routes();

/// What the public view of an organization says of its logo, and of these active domains' brands.
[[nodiscard]] Json::Members branding_links(Store& store, const OrganizationId& organization,
                                           const std::vector<DomainName>& domains);
[[nodiscard]] schema::Fields branding_link_fields();

}  // namespace redirect_guard
