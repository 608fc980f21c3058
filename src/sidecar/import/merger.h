#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>

#include "sidecar/domains/events.h"
#include "sidecar/import/counts.h"
#include "sidecar/import/entry.h"
#include "sidecar/store/organizations.h"

namespace redirect_guard {

/// Adds entries to the database, and is its only writer for as long as it lasts.
class Merger {
public:
    Merger(Store& store, const ImportRules& rules, ImportCounts& counts)
        : transaction_(store.write()),
          author_({"import", rules.now}, rules.extensions, rules.label),
          rules_(rules),
          counts_(counts) {
        transaction_.connection().expect_bulk();
    }

    /// Earlier entries are found through the transaction, so they count as the database does.
    [[nodiscard]] std::optional<Problem> add(const ImportEntry& entry);
    /// Records what was added in the audit log, with no webhook.
    void commit();
    [[nodiscard]] const Transaction& transaction() const { return transaction_; }

private:
    void add_organization(const ImportEntry& entry);
    // In merger_accounts.cpp.
    std::optional<Problem> add_account(const ImportEntry& entry);
    std::optional<Problem> add_enforcement(Enforcement wanted);
    std::optional<Problem> add_key(const std::string& digest, const std::string& name);
    std::optional<Problem> add_owner(const std::string& email);

    std::optional<Problem> add_domain(const Domain& wanted);
    std::optional<Problem> reconcile_domain(const Domain& wanted);
    std::optional<Problem> clear_name_for(const Domain& wanted);
    std::optional<Problem> add_grant(const Grantee& grantee, const Pattern& pattern,
                                     const std::string& note);
    std::optional<Problem> add_bare_pattern(const Pattern& pattern);
    std::optional<Problem> add_pattern(const Pattern& pattern);
    [[nodiscard]] bool is_stored(const Pattern& pattern) const;
    std::optional<Problem> add_pattern_to(const Domain& domain, const Pattern& pattern);
    void save();
    void count(std::size_t ImportCounts::*kind);

    WriteTransaction transaction_;
    DomainAuthor author_;
    const ImportRules& rules_;
    ImportCounts& counts_;
    /// Without one, no pattern need look for a longer claim.
    bool any_subdomain_claim_ = any_subdomain_claim(transaction_);
    /// It stops growing at one past the number that get events of their own.
    std::map<OrganizationId, ImportCounts> counts_by_organization_;
    /// Those of the last entry, which the next one usually shares.
    Organization organization_{};
    Domain domain_;
    /// Of that organization, counted when first needed.
    std::optional<std::int64_t> key_count_;
    std::optional<std::int64_t> member_count_;
    /// What the file has said so far.
    std::map<OrganizationId, Enforcement> enforcements_;
    /// Counted once for each run of rows with the same grantee.
    std::optional<Grantee> last_grantee_;
    GrantCount grant_count_;
    OrganizationId last_watched_{};
    bool any_label_unknown_ = false;
};

}  // namespace redirect_guard
