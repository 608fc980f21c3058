#pragma once

#include "sidecar/store/domains.h"

namespace redirect_guard {

// Each throws as `require_below` does.

/// Also for the domain that the challenge would add, and that each other pending one would.
void require_room_for_challenge(const WriteTransaction& transaction,
                                const OrganizationId& organization, const DomainName& name,
                                Time now);
void require_room_for_pattern(WriteTransaction& transaction, const Domain& domain);

}  // namespace redirect_guard
