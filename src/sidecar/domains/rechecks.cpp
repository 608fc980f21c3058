#include "sidecar/domains/rechecks.h"

#include <utility>

#include "sidecar/domains/events.h"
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

bool answers_to_dns(const Domain& domain) {
    return domain.token && domain.next_check_at;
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

}  // namespace

ProofRecord record_of(const Services& services, const Domain& domain) {
    return {services.policy.label, domain.name, domain.token.value_or(ChallengeToken()),
            domain.base_domain};
}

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
        claimed.push_back({std::move(domain)});
    }
    transaction.commit();
    return claimed;
}

Proof look_for_record(const Services& services, const Domain& domain) {
    return with_address(
        check_proof(services.resolver, record_of(services, domain), services.policy.quorum),
        services, domain);
}

void finish_rechecks(const Services& services, std::span<const Recheck> rechecks) {
    if (rechecks.empty()) {
        return;
    }
    WriteTransaction transaction = services.store.write();
    for (const auto& [read, proof] : rechecks) {
        release_domain(transaction, read.id);
        const auto current = find_domain(transaction, read.organization, read.id);
        if (proof && current && is_still_as_read(read, *current)) {
            save_check(transaction, {services, {recheck_actor, read.organization}}, *current,
                       after_recheck(*current, *proof, services.policy, services.now()));
        }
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
    const Proof proof = with_address(
        diagnose_proof(services.resolver, record_of(services, read), services.policy.quorum),
        services, read);

    WriteTransaction transaction = services.store.write();
    Domain domain = require_domain(transaction, context.caller, id);
    if (is_still_as_read(read, domain)) {
        domain = save_check(transaction, context, domain,
                            after_requested_check(domain, proof, services.policy, services.now()));
        transaction.commit();
    }
    return {domain, proof};
}

}  // namespace redirect_guard
