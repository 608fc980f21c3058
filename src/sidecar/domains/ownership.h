#pragma once

#include <optional>

#include "sidecar/domains/extension.h"
#include "sidecar/operations/context.h"
#include "sidecar/store/challenges.h"
#include "sidecar/store/domains.h"
#include "sidecar/store/organizations.h"
#include "sidecar/store/setting_values.h"

namespace redirect_guard {

// Who holds which domain. A name passes from one organization to another only here.

/// A domain that an organization has just come to hold.
struct Acquisition {
    Domain domain;
    /// The organization that held the name until now.
    std::optional<Organization> taken_from;
};

[[nodiscard]] Domain require_domain(const Transaction& transaction, const Caller& caller,
                                    const DomainId& id);

/// The organization that is active on `name`, unless that is `claimant`.
[[nodiscard]] std::optional<Organization> rival_holder(const Transaction& transaction,
                                                       const OrganizationId& claimant,
                                                       const DomainName& name);

/// Makes the challenge's organization the holder of its name, and downgrades any rival holder.
/// A claim that it had already keeps its ID, its patterns and each setting that the challenge does
/// not give; it gets no one else's.
Acquisition acquire_domain(WriteTransaction& transaction, const Context& context,
                           const Challenge& challenge, std::optional<bool> resolving);

/// Saves a claim that has just become active, on a name that no rival is active on. Another
/// organization's email proof gives way, and a subdomain claim takes over the patterns it covers.
void save_as_holder(WriteTransaction& transaction, const Context& context, const Domain& domain);

/// Downgrades an email proof, to make room for a stronger one.
void displace_email_proof(WriteTransaction& transaction, Domain& held, Time now);

/// On the operator's word, gives the caller's organization back a domain that was taken from it.
Acquisition reverse_takeover(const Context& context, const DomainId& id);

[[nodiscard]] Domain get_domain(const Context& context, const DomainId& id);

/// A setting that is left out stays as it is.
struct DomainSettings {
    std::optional<bool> patterns_required;
    /// Each value has passed its setting's `parse`.
    SettingValues of_capabilities{};
};

/// Says whether any changed. A value whose capability is no longer installed is passed over.
bool apply_settings(WriteTransaction& transaction, const DomainExtensions& extensions,
                    const DomainId& domain, const SettingValues& values);

Domain change_domain(const Context& context, const DomainId& id, const DomainSettings& settings);
Domain remove_domain(const Context& context, const DomainId& id);

}  // namespace redirect_guard
