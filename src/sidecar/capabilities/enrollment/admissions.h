#pragma once

#include <optional>
#include <string>

#include "sidecar/capabilities/enrollment/queries.h"
#include "sidecar/operations/context.h"

namespace redirect_guard {

// Invitations and membership requests, as an organization's admins and owners handle them.

/// Inviting again gives the pending invitation the role, and replaces one that was decided.
Admission invite(const Context& context, const std::string& email, std::optional<Role> role);
[[nodiscard]] Page<Admission> list_admissions(const Context& context, AdmissionKind kind,
                                              std::optional<AdmissionStatus> status,
                                              const PageRequest& page);
[[nodiscard]] Admission read_admission(const Context& context, AdmissionKind kind,
                                       const AdmissionId& id);
/// The same decision again changes nothing. `role` replaces the one that was proposed.
Admission decide_admission(const Context& context, AdmissionKind kind, const AdmissionId& id,
                           AdmissionStatus decision, std::optional<Role> role);
/// Leaves any membership that came of it.
Admission remove_admission(const Context& context, AdmissionKind kind, const AdmissionId& id);

[[nodiscard]] Role read_default_role(const Context& context);
Role change_default_role(const Context& context, Role role);

// The steps that a sign-up shares with those.

Admission open_admission(WriteTransaction& transaction, const Context& context, AdmissionKind kind,
                         const Domain& domain, const std::string& email, Role role);
/// Approves all that is pending for the address. A new member has no token; an old one is as it
/// was.
Member admit(WriteTransaction& transaction, const Context& context, Admission& admission);

}  // namespace redirect_guard
