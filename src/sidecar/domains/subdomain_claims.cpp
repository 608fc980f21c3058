#include "sidecar/domains/subdomain_claims.h"

#include <vector>

#include "redirect_guard/url.h"
#include "sidecar/domains/events.h"
#include "sidecar/domains/patterns.h"
#include "sidecar/store/counts.h"
#include "sidecar/store/patterns.h"

namespace redirect_guard {
namespace {

/// The organization's claims between this one and its base domain, active or not, longest first.
std::vector<Domain> claims_above(const Transaction& transaction, const Domain& claim) {
    std::vector<Domain> above;
    const std::size_t shortest = claim.base_domain.value_or(claim.name).text().size();
    for (std::string name = claim.name.text(); name.size() > shortest;) {
        name.erase(0, name.find('.') + 1);
        if (auto domain = find_domain(transaction, claim.organization, DomainName(name))) {
            above.push_back(std::move(*domain));
        }
    }
    return above;
}

/// A pattern for which the claim has no room stays where it is, and admits nothing there.
bool move_pattern(WriteTransaction& transaction, const RegisteredPattern& registered,
                  const Domain& claim) {
    const std::optional<Pattern> pattern = registered.text.parse();
    if (!pattern || !is_within(provable_host(*pattern), claim.name.text())) {
        return false;
    }
    if (find_pattern(transaction, claim.id, *pattern)) {
        delete_pattern(transaction, registered);
        return true;
    }
    if (check_room_for_regex(transaction, claim.id, *pattern)) {
        return false;
    }
    transaction.execute("UPDATE patterns SET domain_id = $2 WHERE id = $1",
                        {registered.id, claim.id});
    add_pattern_to_tallies(transaction, claim);
    return true;
}

void adopt_from(WriteTransaction& transaction, const DomainAuthor& author, Domain parent,
                const Domain& claim) {
    const bool was_narrowed = has_patterns(transaction, parent.id);
    bool moved = false;
    for (const RegisteredPattern& pattern : select_patterns_of(transaction, parent.id)) {
        if (move_pattern(transaction, pattern, claim)) {
            moved = true;
            record_event(transaction, author, claim.organization, "pattern.moved",
                         pattern.id.text(),
                         {{"domain_id", claim.id}, {"pattern", pattern.text.pattern}});
        }
    }
    if (!moved) {
        return;
    }
    transaction.changes().add_domain(parent.name);
    transaction.changes().add_domain(claim.name);
    if (was_narrowed && !parent.patterns_required && !has_patterns(transaction, parent.id)) {
        parent.patterns_required = true;
        save_domain(transaction, parent);
        record_domain_change(transaction, author, DomainChange::updated, parent, "settings_changed",
                             {{"patterns_required", true}});
    }
}

}  // namespace

std::optional<DomainName> base_domain_of(const DomainName& name, const SuffixList& suffixes) {
    std::optional<DomainName> base = suffixes.registrable_domain(name.text());
    return base == name ? std::nullopt : base;
}

bool lies_under_narrowed_claim(const Transaction& transaction, const Domain& claim) {
    for (const Domain& parent : claims_above(transaction, claim)) {
        if (parent.status == DomainStatus::active) {
            return parent.patterns_required || has_patterns(transaction, parent.id);
        }
    }
    return false;
}

void adopt_patterns(WriteTransaction& transaction, const DomainAuthor& author,
                    const Domain& claim) {
    for (Domain& parent : claims_above(transaction, claim)) {
        adopt_from(transaction, author, std::move(parent), claim);
    }
}

bool has_patterns(const Transaction& transaction, const DomainId& domain) {
    return transaction
        .one("SELECT id FROM patterns WHERE domain_id = $1 AND NOT (" +
                 std::string(is_app_pattern_sql) + ") LIMIT 1",
             {domain}, [](const Row& row) { return row.copy(0); })
        .has_value();
}

}  // namespace redirect_guard
