#pragma once

#include <vector>
#include "sidecar/capabilities/branding/routes.h"
#include "sidecar/capabilities/capability.h"
#include "sidecar/capabilities/email_codes/routes.h"
#include "sidecar/capabilities/enrollment/routes.h"
#include "sidecar/capabilities/sso/routes.h"

namespace redirect_guard {

/// To delete a capability, remove its folder and the two lines here that name it. The fields that
/// they add to a domain come in this order.
[[nodiscard]] inline Capabilities installed_capabilities() {
    static const std::vector<Capability> capabilities = share_domain_settings({
        enrollment_capability(),
        sso_capability(),
        branding_capability(),
        email_codes_capability(),
    });
    return capabilities;
}

}  // namespace redirect_guard
