#include "sidecar/import/merger.h"

#include "sidecar/domains/events.h"
#include "sidecar/domains/grants.h"
#include "sidecar/domains/ownership.h"
#include "sidecar/domains/pattern_rules.h"
#include "sidecar/domains/patterns.h"
#include "sidecar/domains/subdomain_claims.h"
#include "sidecar/import/limits.h"
#include "sidecar/operations/audit_log.h"
#include "sidecar/store/brake.h"
#include "sidecar/store/labels.h"
#include "sidecar/store/patterns.h"

namespace redirect_guard {
namespace {

constexpr const char* elsewhere = ", in the database or on an earlier line.";

Json::Members describe(const ImportCounts& counts) {
    return {{"organizations_added", counts.organizations_added},
            {"domains_added", counts.domains_added},
            {"patterns_added", counts.patterns_added},
            {"grants_added", counts.grants_added},
            {"keys_added", counts.keys_added},
            {"owners_added", counts.owners_added},
            {"records_updated", counts.records_updated}};
}

/// Its label may then be the mistake, which a second import must be able to mend.
bool is_missing(const Domain& domain) {
    return domain.doubted_since || domain.loss_confirmed || domain.consecutive_misses > 0;
}

}  // namespace

std::optional<Problem> Merger::add(const ImportEntry& entry) {
    if (!entry.grantee || !entry.grantee->is_everyone()) {
        add_organization(entry);
    }
    if (auto problem = add_account(entry)) {
        return problem;
    }
    if (auto problem = entry.domain ? add_domain(*entry.domain) : std::nullopt) {
        return problem;
    }
    if (!entry.pattern) {
        return std::nullopt;
    }
    if (entry.grantee) {
        return add_grant(*entry.grantee, *entry.pattern, entry.note);
    }
    if (entry.unless_stored && !(entry.domain && is_stored(*entry.pattern))) {
        return entry.unless_stored;
    }
    return entry.domain ? add_pattern(*entry.pattern) : add_bare_pattern(*entry.pattern);
}

void Merger::commit() {
    if (counts_by_organization_.size() <= max_organizations_with_import_event) {
        for (const auto& [organization, counts] : counts_by_organization_) {
            record_event(transaction_, author_, organization, "organization.imported",
                         organization.text(), describe(counts));
        }
    }
    if (!counts_by_organization_.empty() || counts_.grants_added != 0) {
        record_event(transaction_, author_, {}, "import.completed", "", describe(counts_));
    }
    if (any_label_unknown_) {
        note_label(transaction_, rules_.label);
    }
    transaction_.commit();
}

/// An organization goes by its ID until some row names it.
void Merger::add_organization(const ImportEntry& entry) {
    if (organization_.id != entry.organization) {
        const auto known = find_organization(transaction_, entry.organization);
        organization_ =
            known.value_or(Organization{entry.organization, entry.organization_name, author_.time,
                                        entry.enforcement.value_or(Enforcement::on)});
        key_count_.reset();
        member_count_.reset();
        if (!known) {
            insert_organization(transaction_, organization_);
            count(&ImportCounts::organizations_added);
        }
    }
    if (organization_.name == organization_.id.text() &&
        organization_.name != entry.organization_name) {
        organization_.name = entry.organization_name;
        rename_organization(transaction_, organization_.id, organization_.name);
        count(&ImportCounts::records_updated);
    }
}

std::optional<Problem> Merger::add_domain(const Domain& wanted) {
    if (domain_.name == wanted.name && domain_.organization == wanted.organization &&
        domain_.status == wanted.status) {
        return reconcile_domain(wanted);
    }
    if (auto problem = clear_name_for(wanted)) {
        return problem;
    }
    auto known = find_domain(transaction_, wanted.organization, wanted.name);
    // An active row is the stronger proof, and so upgrades one by email.
    if (known &&
        (known->verified_via != VerifiedVia::email || wanted.status != DomainStatus::active)) {
        domain_ = std::move(*known);
        return reconcile_domain(wanted);
    }
    domain_ = wanted;
    domain_.id = known ? known->id : new_domain_id();
    save();
    count(known ? &ImportCounts::records_updated : &ImportCounts::domains_added);
    if (domain_.base_domain && domain_.status == DomainStatus::active) {
        any_subdomain_claim_ = true;
        adopt_patterns(transaction_, author_, domain_);
    }
    return std::nullopt;
}

std::optional<Problem> Merger::clear_name_for(const Domain& wanted) {
    auto holder = wanted.status == DomainStatus::active ? find_holder(transaction_, wanted.name)
                                                        : std::nullopt;
    if (!holder || holder->organization == wanted.organization) {
        return std::nullopt;
    }
    if (holder->status == DomainStatus::active) {
        return Problem{"domain_held", "domain: " + wanted.name.text() + " is held by " +
                                          holder->organization.text() + elsewhere};
    }
    // A claim that is downgraded already stays so, and has no need of the name.
    const auto known = find_domain(transaction_, wanted.organization, wanted.name);
    if (!known || known->verified_via == VerifiedVia::email) {
        displace_email_proof(transaction_, *holder, author_.time);
        record_domain_change(transaction_, author_, DomainChange::updated, *holder, "displaced");
    }
    return std::nullopt;
}

/// A known domain may gain a token or a label, or come to require patterns. None allows any new
/// URL.
std::optional<Problem> Merger::reconcile_domain(const Domain& wanted) {
    if (domain_.status != DomainStatus::downgraded && wanted.status != DomainStatus::active) {
        return Problem{"other_status", "status: " + wanted.name.text() + " is active" + elsewhere +
                                           " An import downgrades nothing."};
    }
    if (wanted.token && domain_.token && wanted.token != domain_.token) {
        return Problem{"other_token", "token: " + wanted.name.text() + " has another token" +
                                          elsewhere + " Leave the cell empty to keep that."};
    }
    const bool gains_label = wanted.label && wanted.label != domain_.label;
    if (gains_label && domain_.label && !is_missing(domain_)) {
        return Problem{"other_label", "label: " + wanted.name.text() + " has another label" +
                                          elsewhere + " Leave the cell empty to keep that."};
    }
    domain_.label = gains_label ? wanted.label : domain_.label;
    counts_.rows_left_downgraded += domain_.status != wanted.status ? 1 : 0;
    const bool gains_token = wanted.token && !domain_.token;
    if (gains_token) {
        domain_.token = wanted.token;
        domain_.verified_via = wanted.verified_via;
        if (domain_.status == DomainStatus::active) {
            domain_.next_check_at = wanted.next_check_at;
        }
    }
    const bool narrows = wanted.patterns_required && !domain_.patterns_required;
    if (narrows && domain_.status == DomainStatus::active &&
        !has_patterns(transaction_, domain_.id)) {
        ++counts_.domains_closed;
    }
    if (gains_token || gains_label || narrows) {
        domain_.patterns_required = domain_.patterns_required || wanted.patterns_required;
        save();
        count(&ImportCounts::records_updated);
    }
    return std::nullopt;
}

std::optional<Problem> Merger::add_grant(const Grantee& grantee, const Pattern& pattern,
                                         const std::string& note) {
    if (find_grant(transaction_, grantee, pattern)) {
        return std::nullopt;
    }
    if (last_grantee_ != grantee) {
        last_grantee_ = grantee;
        grant_count_ = count_grants(transaction_, grantee);
    }
    if (const auto problem = check_room_for_grant(grant_count_, pattern)) {
        return Problem{problem->reason, "pattern: " + problem->message};
    }
    record_grant_event(transaction_, author_, "grant.created",
                       insert_grant(transaction_, grantee, pattern, note, author_.time));
    ++grant_count_.all;
    grant_count_.with_regex +=
        pattern.subdomain_regex.empty() && pattern.path_regex.empty() ? 0 : 1;
    if (grantee.is_everyone()) {
        ++counts_.grants_added;
    } else {
        count(&ImportCounts::grants_added);
    }
    return std::nullopt;
}

/// No domain is ever made from a pattern: a customer's list names hosts that are not its own.
std::optional<Problem> Merger::add_bare_pattern(const Pattern& pattern) {
    const std::string host(provable_host(pattern));
    const auto domain = find_covering_domain(transaction_, organization_.id, host);
    if (!domain || !covers(domain->name, pattern, rules_.suffixes)) {
        const Problem cause = explain_uncovered(
            pattern, {rules_.suffixes, rules_.allow_app_schemes, rules_.allow_idn_domains});
        if (cause.reason != "domain_not_verified") {
            return Problem{cause.reason, "pattern: " + cause.message};
        }
        return Problem{cause.reason,
                       "pattern: No active domain of " + organization_.id.text() + " covers " +
                           host +
                           ". Name one in the column domain, or write grant in the column scope."};
    }
    if (kind_of(pattern) != TargetKind::app && !domain->patterns_required &&
        !has_patterns(transaction_, domain->id)) {
        ++counts_.domains_narrowed;
    }
    return add_pattern_to(*domain, pattern);
}

bool Merger::is_stored(const Pattern& pattern) const {
    const auto claim = find_covering_domain(transaction_, domain_.organization, pattern.host);
    return find_pattern(transaction_, domain_.id, pattern) ||
           (claim && find_pattern(transaction_, claim->id, pattern));
}

/// A pattern goes to the organization's longest claim on its host, and still narrows its row's.
std::optional<Problem> Merger::add_pattern(const Pattern& pattern) {
    const std::string host(provable_host(pattern));
    const auto claim = any_subdomain_claim_ && host != domain_.name.text()
                           ? find_covering_domain(transaction_, domain_.organization, host)
                           : std::nullopt;
    if (!claim || claim->name.text().size() <= domain_.name.text().size()) {
        return add_pattern_to(domain_, pattern);
    }
    if (kind_of(pattern) != TargetKind::app && !domain_.patterns_required &&
        !has_patterns(transaction_, domain_.id)) {
        domain_.patterns_required = true;
        save_domain(transaction_, domain_);
        count(&ImportCounts::records_updated);
    }
    return add_pattern_to(*claim, pattern);
}

std::optional<Problem> Merger::add_pattern_to(const Domain& domain, const Pattern& pattern) {
    if (find_pattern(transaction_, domain.id, pattern)) {
        return std::nullopt;
    }
    if (const auto problem = check_room_for_regex(transaction_, domain.id, pattern)) {
        return Problem{problem->reason, "pattern: " + problem->message};
    }
    insert_pattern(transaction_, domain, pattern, author_.time);
    count(&ImportCounts::patterns_added);
    return std::nullopt;
}

void Merger::save() {
    save_domain(transaction_, domain_);
    any_label_unknown_ = any_label_unknown_ || (domain_.token && !domain_.label);
    if (domain_.next_check_at && last_watched_ != domain_.organization) {
        watch_organization(transaction_, domain_.organization, author_.time);
        last_watched_ = domain_.organization;
    }
}

void Merger::count(std::size_t ImportCounts::*kind) {
    ++(counts_.*kind);
    if (counts_by_organization_.size() <= max_organizations_with_import_event) {
        ++(counts_by_organization_[organization_.id].*kind);
    }
}

}  // namespace redirect_guard
