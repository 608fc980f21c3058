#pragma once

#include <optional>

#include "sidecar/feedback/causes.h"

namespace redirect_guard {

struct DiagnosedRefusal {
    StoredRefusal refusal;
    Diagnosis diagnosis;
};

/// Of one organization, or else of all.
[[nodiscard]] Page<DiagnosedRefusal> list_refusals(
    const Services& services, const std::optional<OrganizationId>& organization,
    const PageRequest& page);
/// It comes back if it happens again.
void dismiss_refusal(const Context& context, const RefusalId& id);

}  // namespace redirect_guard
