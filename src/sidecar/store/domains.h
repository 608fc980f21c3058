#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "redirect_guard/names.h"
#include "sidecar/store/page.h"
#include "sidecar/store/store.h"

namespace redirect_guard {

using DomainId = Name<struct DomainIdTag>;
/// The random part of a TXT record that proves a domain.
using ChallengeToken = Name<struct ChallengeTokenTag>;

enum class DomainStatus : std::uint8_t {
    active,
    downgraded,
    /// Held on the strength of an inbox. It is a status of its own so that whatever asks for an
    /// active domain leaves it out: only enrollment asks for it.
    email_only,
};
enum class VerifiedVia : std::uint8_t { dns, operator_word, email };

/// As the API spells them, where `email_only` is "active" beside a `verified_via` of "email".
[[nodiscard]] std::string_view to_string(DomainStatus status);
[[nodiscard]] std::string_view to_string(VerifiedVia via);

/// The values of `Domain::downgrade_reason`.
namespace downgrade_reason {
inline constexpr std::string_view dns_missing = "dns_missing";
inline constexpr std::string_view takeover = "takeover";
inline constexpr std::string_view takeover_reversed = "takeover_reversed";
/// An email proof gave way to a stronger one.
inline constexpr std::string_view displaced = "displaced";
}  // namespace downgrade_reason

/// One organization's claim on one name. All but one of a name's claims are downgraded.
struct Domain {
    DomainId id{};
    OrganizationId organization{};
    DomainName name{};
    /// Nothing if the operator vouched for the domain, or an email proved it.
    std::optional<ChallengeToken> token{};
    DomainStatus status = DomainStatus::active;
    VerifiedVia verified_via = VerifiedVia::dns;
    Time verified_at{};
    std::optional<Time> last_checked_at{};
    /// Nothing if DNS has no say: the domain has no token, or has passed to another organization.
    std::optional<Time> next_check_at{};
    std::int64_t consecutive_misses = 0;
    std::optional<Time> downgraded_at{};
    std::optional<std::string> downgrade_reason{};
    bool patterns_required = false;
    /// When the present run of SERVFAIL answers began.
    std::optional<Time> failing_since{};
    /// For a subdomain claim, the registrable domain that it lay under when it was proved.
    std::optional<DomainName> base_domain{};
    /// Whether the name had an address when DNS last said. Nothing until then.
    std::optional<bool> resolving{};
    /// The label of its record. Nothing until that is known: see domains/labels.h.
    std::optional<std::string> label{};
    /// When the record went missing, for as long as the fault may be ours.
    std::optional<Time> doubted_since{};
    /// The record's loss is taken to be the owner's doing, so the brake no longer watches it.
    bool loss_confirmed = false;
    /// How the latest check on request failed, `missing` or `unknown`, until the record is found.
    std::optional<std::string> failed_check{};
    /// The store sets these two, and ignores them in a domain that is saved.
    Time created_at{};
    Time updated_at{};
};

[[nodiscard]] DomainId new_domain_id();

[[nodiscard]] std::optional<Domain> find_domain(const Transaction& transaction,
                                                const OrganizationId& organization,
                                                const DomainId& id);
/// The organization's claim on the name, active or not.
[[nodiscard]] std::optional<Domain> find_domain(const Transaction& transaction,
                                                const OrganizationId& organization,
                                                const DomainName& name);
/// The active claim on the name, whoever has it.
[[nodiscard]] std::optional<Domain> find_active_domain(const Transaction& transaction,
                                                       const DomainName& name);
/// The claim on the name that is active or `email_only`, whoever has it.
[[nodiscard]] std::optional<Domain> find_holder(const Transaction& transaction,
                                                const DomainName& name);
[[nodiscard]] bool any_subdomain_claim(const Transaction& transaction);
/// The organization's longest active domain that `host` is within.
[[nodiscard]] std::optional<Domain> find_covering_domain(const Transaction& transaction,
                                                         const OrganizationId& organization,
                                                         std::string_view host);
struct DomainFilter {
    /// Part of the name, in any case.
    std::string search{};
    /// `active` takes in `email_only`, as the API does.
    std::optional<DomainStatus> status{};
};

/// By name.
[[nodiscard]] Page<Domain> select_domains(const Transaction& transaction,
                                          const OrganizationId& organization,
                                          const PageRequest& page, const DomainFilter& filter = {});

/// Those whose recheck is due and not leased, longest overdue first.
[[nodiscard]] std::vector<Domain> select_due_domains(const Transaction& transaction, Time now,
                                                     std::int64_t most);
[[nodiscard]] std::vector<Domain> select_domains_due_after(const Transaction& transaction,
                                                           Time horizon, std::int64_t most);
/// Keeps the domain out of `select_due_domains` until then.
void lease_domain(WriteTransaction& transaction, const DomainId& id, Time until);
void release_domain(WriteTransaction& transaction, const DomainId& id);

/// Inserts the domain, or updates the one with its ID; its organization and name never change.
/// A second holder throws `DatabaseError`. A new active holder ends the rechecks of the name's
/// other claims, so that none of them comes back by itself.
void save_domain(WriteTransaction& transaction, const Domain& domain);
/// Notes an update that lies outside the domain's own row, such as a capability's setting.
void touch_domain(WriteTransaction& transaction, const DomainId& id, Time now);
/// Takes its patterns with it.
void delete_domain(WriteTransaction& transaction, const Domain& domain);
void delete_domains_of(WriteTransaction& transaction, const OrganizationId& organization);

}  // namespace redirect_guard
