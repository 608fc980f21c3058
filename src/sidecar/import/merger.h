#pragma once

#include <cstddef>
#include <map>
#include <optional>

#include "sidecar/domains/events.h"
#include "sidecar/import/entry.h"
#include "sidecar/store/organizations.h"

namespace redirect_guard {

struct ImportCounts {
    std::size_t organizations_added = 0;
    std::size_t domains_added = 0;
    std::size_t patterns_added = 0;
    std::size_t grants_added = 0;
    /// Organizations that gained a name, and domains that gained a token, a label or
    /// `patterns_required`.
    std::size_t records_updated = 0;
    /// An old file is no new proof, so the domains of these rows stay downgraded.
    std::size_t rows_left_downgraded = 0;
    /// Active domains that had no pattern, and so allowed every URL, and gained
    /// `patterns_required`.
    std::size_t domains_closed = 0;
    /// Likewise, those that gained their first pattern from a row that does not name them.
    std::size_t domains_narrowed = 0;
};

/// Adds entries to the database, and is its only writer for as long as it lasts.
class Merger {
public:
    Merger(Store& store, const ImportRules& rules, ImportCounts& counts)
        : transaction_(store.write()),
          author_({"import", rules.now}, rules.extensions),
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
    /// Counted once for each run of rows with the same grantee.
    std::optional<Grantee> last_grantee_;
    GrantCount grant_count_;
    OrganizationId last_watched_{};
    bool any_label_unknown_ = false;
};

}  // namespace redirect_guard
