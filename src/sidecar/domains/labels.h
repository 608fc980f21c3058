#pragma once

#include <string>
#include <vector>

#include "sidecar/domains/proof.h"
#include "sidecar/operations/context.h"
#include "sidecar/store/domains.h"

namespace redirect_guard {

// A domain keeps the label that it was proved with. One from an import or an earlier release may
// not know it, and learns it from DNS: a setting could be wrong, and a record cannot.

/// The record that keeps the domain verified; under `dns.label` if its own is not known.
[[nodiscard]] ProofRecord record_of(const Policy& policy, const Domain& domain);

/// The labels beside `label` that such a domain may have: those in use before, and the default.
[[nodiscard]] std::vector<std::string> former_labels(const Transaction& transaction,
                                                     const std::string& label);

/// Records that the database is served under `label`, and warns in the log if that is a change.
void enroll_label(Store& store, const std::string& label);

using ProofCheck = Proof (*)(Resolver&, const ProofRecord&, unsigned quorum);

/// Looks under the domain's label or, if that is not known, under each that it may have.
[[nodiscard]] Proof check_domain_proof(Resolver& resolver, const Policy& policy,
                                       const Domain& domain, ProofCheck check = check_proof);

}  // namespace redirect_guard
