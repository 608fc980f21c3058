#include "sidecar/domains/rechecks.h"

#include <utility>

#include "sidecar/domains/brake.h"
#include "sidecar/domains/events.h"
#include "sidecar/domains/labels.h"
#include "sidecar/domains/ownership.h"
#include "sidecar/domains/proof.h"
#include "sidecar/domains/recheck_rule.h"
#include "sidecar/store/limits.h"

namespace redirect_guard {
namespace {

constexpr const char* recheck_actor = "recheck";

/// Resolvers that have just failed are not waited for again.
Proof with_address(Proof proof, const Services& services, const Domain& domain) {
    if (proof.outcome != ProofOutcome::unknown) {
        proof.resolving = look_for_address(services.resolver, domain.name);
    }
    return proof;
}

Domain check_address(const Context& context, const Domain& read) {
    const std::optional<bool> resolving = look_for_address(context.services.resolver, read.name);
    WriteTransaction transaction = context.services.store.write();
    Domain domain = require_domain(transaction, context.caller, read.id);
    if (resolving) {
        domain.resolving = resolving;
        save_domain(transaction, domain);
        transaction.commit();
    }
    return domain;
}

DomainCause cause_of(CheckEffect effect) {
    switch (effect) {
        case CheckEffect::warned:
            return DomainCause::record_missed;
        case CheckEffect::downgraded:
            return DomainCause::downgraded;
        case CheckEffect::returned:
            return DomainCause::returned;
        default:
            return DomainCause::record_found;
    }
}

Domain save_check(WriteTransaction& transaction, const Context& context, Domain before,
                  CheckedDomain checked) {
    // An import can bring in a downgraded claim on a name that another organization holds.
    if (checked.effect == CheckEffect::returned && find_active_domain(transaction, before.name)) {
        before.next_check_at.reset();
        checked = {std::move(before), CheckEffect::none};
    }
    if (checked.effect == CheckEffect::returned) {
        save_as_holder(transaction, context, checked.domain);
    } else {
        save_domain(transaction, checked.domain);
    }
    if (checked.effect != CheckEffect::none) {
        record_change(transaction, context, checked.domain, cause_of(checked.effect));
    }
    return std::move(checked.domain);
}

Context recheck_context(const Services& services, const Domain& domain) {
    return {services, {recheck_actor, domain.organization}};
}

/// Saves what DNS said, and returns that unless the domain has changed meanwhile.
std::optional<CheckedDomain> save_result(WriteTransaction& transaction, const Services& services,
                                         const Recheck& recheck) {
    const auto& [read, proof, claimed_at] = recheck;
    release_domain(transaction, read.id);
    if (!proof) {
        return std::nullopt;
    }
    // Even if the result is dropped, or one organization could keep the others' doubts waiting.
    if (proof->seen_under || (read.status == DomainStatus::active && !read.loss_confirmed)) {
        note_recheck(transaction, read.organization, claimed_at, proof->seen_under.has_value());
    }
    const auto current = find_domain(transaction, read.organization, read.id);
    if (!current || !is_still_as_read(read, *current)) {
        return std::nullopt;
    }
    CheckedDomain checked = after_recheck(*current, *proof, services.policy, services.now());
    save_check(transaction, recheck_context(services, read), *current, checked);
    return checked;
}

void count_misses(WriteTransaction& transaction, const Services& services,
                  const std::vector<Domain>& missed, const Survey& survey) {
    for (const Domain& each : missed) {
        // Read again, since a subdomain claim that returned in this batch may have changed it.
        const Context context = recheck_context(services, each);
        const Domain domain = require_domain(transaction, context.caller, each.id);
        save_check(transaction, context, domain,
                   after_miss(domain, survey, services.policy, services.now()));
    }
}

}  // namespace

std::vector<Recheck> claim_rechecks(const Services& services, std::size_t most,
                                    std::chrono::milliseconds lease) {
    // Mostly nothing is due, and then no writer need be held up.
    if (select_due_domains(services.store.read(), services.now(), 1).empty()) {
        return {};
    }
    WriteTransaction transaction = services.store.write();
    const Time now = services.now();
    std::vector<Recheck> claimed;
    for (Domain& domain : select_due_domains(transaction, now, static_cast<std::int64_t>(most))) {
        lease_domain(transaction, domain.id, now + lease);
        claimed.push_back({std::move(domain), std::nullopt, now});
    }
    transaction.commit();
    return claimed;
}

Proof look_for_record(const Services& services, const Domain& domain) {
    return with_address(check_domain_proof(services.resolver, services.policy, domain), services,
                        domain);
}

void finish_rechecks(const Services& services, std::span<const Recheck> rechecks) {
    if (rechecks.empty()) {
        return;
    }
    WriteTransaction transaction = services.store.write();
    std::vector<Domain> missed;
    bool any_doubt = false;
    for (const Recheck& recheck : rechecks) {
        const std::optional<CheckedDomain> checked = save_result(transaction, services, recheck);
        any_doubt = any_doubt || (checked && checked->domain.doubted_since);
        if (checked && checked->missed) {
            missed.push_back(checked->domain);
        }
    }
    if (any_doubt || !missed.empty()) {
        count_misses(transaction, services, missed, settle_brake(transaction, services));
    }
    transaction.commit();
}

bool advance_distant_rechecks(const Services& services) {
    const auto interval = services.policy.recheck_interval;
    if (select_domains_due_after(services.store.read(), services.now() + interval, 1).empty()) {
        return false;
    }
    WriteTransaction transaction = services.store.write();
    const Time now = services.now();
    auto distant = select_domains_due_after(transaction, now + interval, max_upkeep_batch);
    for (Domain& domain : distant) {
        domain.next_check_at = next_slot(domain.name, now, interval);
        save_domain(transaction, domain);
    }
    transaction.commit();
    return std::ssize(distant) == max_upkeep_batch;
}

Recheck check_domain_now(const Context& context, const DomainId& id) {
    const Services& services = context.services;
    const Domain read = get_domain(context, id);
    if (!answers_to_dns(read)) {
        return {check_address(context, read)};
    }
    const Proof proof =
        with_address(check_domain_proof(services.resolver, services.policy, read, diagnose_proof),
                     services, read);

    WriteTransaction transaction = services.store.write();
    Domain domain = require_domain(transaction, context.caller, id);
    if (is_still_as_read(read, domain)) {
        domain = save_check(transaction, context, domain,
                            after_requested_check(domain, proof, services.policy, services.now()));
        if (proof.outcome == ProofOutcome::found) {
            note_recheck(transaction, domain.organization, services.now(), true);
        }
        transaction.commit();
    }
    return {domain, proof};
}

}  // namespace redirect_guard
