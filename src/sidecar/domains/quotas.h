#pragma once

#include "sidecar/store/domains.h"

namespace redirect_guard {

// Each throws `limit_reached` unless the organization has room for one more. Call it in the
// transaction that adds the record, so that racing requests cannot pass the limit together.

/// `things` completes "The limit is 10 ...".
void require_below(std::int64_t count, std::int64_t limit, const char* reason, const char* things);
void require_room_for_member(const WriteTransaction& transaction,
                             const OrganizationId& organization);
void require_room_for_key(const WriteTransaction& transaction, const OrganizationId& organization);
/// Also for the domain that the challenge would add, and that each other pending one would.
void require_room_for_challenge(const WriteTransaction& transaction,
                                const OrganizationId& organization, const DomainName& name,
                                Time now);
void require_room_for_pattern(WriteTransaction& transaction, const Domain& domain);

}  // namespace redirect_guard
