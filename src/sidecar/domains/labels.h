#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "sidecar/base/json.h"
#include "sidecar/domains/proof.h"
#include "sidecar/operations/context.h"
#include "sidecar/store/domains.h"

namespace redirect_guard {

// A domain keeps the label that it was proved with. One from an import or an earlier release may
// not know it, and learns it from DNS: a setting could be wrong, and a record cannot.

/// Whether a TXT record keeps the domain verified, or can bring it back.
[[nodiscard]] bool answers_to_dns(const Domain& domain);

/// Adds that record to the domain's description. Only an owner sees it, and only while it counts.
/// `label` is `dns.label`.
[[nodiscard]] Json::Members with_record(Json::Members fields, const Domain& domain,
                                        std::string_view label, Role reader);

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
