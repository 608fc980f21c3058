#pragma once

#include <optional>

#include "sidecar/domains/events.h"
#include "sidecar/operations/suffix_list.h"
#include "sidecar/store/domains.h"

namespace redirect_guard {

// An organization's longest claim on a host decides. These keep a new claim from allowing what the
// organization's patterns refused.

/// What `Domain::base_domain` is for this name.
[[nodiscard]] std::optional<DomainName> base_domain_of(const DomainName& name,
                                                       const SuffixList& suffixes);

/// Whether the organization's active claim above this subdomain claim allows only its patterns.
[[nodiscard]] bool lies_under_narrowed_claim(const Transaction& transaction, const Domain& claim);

/// Moves to an active subdomain claim those patterns of the claims above it whose hosts it covers.
/// A claim that gives up its last pattern comes to require patterns, or it would allow everything.
void adopt_patterns(WriteTransaction& transaction, const DomainAuthor& author, const Domain& claim);

/// Those for apps' schemes do not count, since they narrow nothing.
[[nodiscard]] bool has_patterns(const Transaction& transaction, const DomainId& domain);

}  // namespace redirect_guard
