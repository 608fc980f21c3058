#pragma once

#include <optional>

#include "sidecar/domains/context.h"
#include "sidecar/store/challenges.h"
#include "sidecar/store/domains.h"
#include "sidecar/store/organizations.h"

namespace redirect_guard {

// Who holds which domain. Every change to that is made here.

/// The organization that is active on `name`, unless that is `claimant`.
[[nodiscard]] std::optional<Organization> rival_holder(const Transaction& transaction,
                                                       const OrganizationId& claimant,
                                                       const DomainName& name);

/// Makes the challenge's organization the holder of its name, which must have no rival holder.
/// A claim that it had already keeps its ID, its settings and its patterns.
Domain grant_domain(WriteTransaction& transaction, const Context& context,
                    const Challenge& challenge);

[[nodiscard]] Domain get_domain(const Context& context, const DomainId& id);
Domain remove_domain(const Context& context, const DomainId& id);

}  // namespace redirect_guard
