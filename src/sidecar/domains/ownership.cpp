#include "sidecar/domains/ownership.h"

#include "sidecar/domains/events.h"
#include "sidecar/domains/subdomain_claims.h"
#include "sidecar/operations/failure.h"
#include "sidecar/store/brake.h"

namespace redirect_guard {
namespace {

/// Ends the claim's challenge. One that was finished is only a receipt, and goes unrecorded.
void drop_challenge(WriteTransaction& transaction, const Context& context, const Domain& claim) {
    if (const auto challenge = find_challenge(transaction, claim.organization, claim.name)) {
        delete_challenge(transaction, challenge->id);
        if (challenge->state == ChallengeState::pending) {
            record_change(transaction, context, *challenge, ChallengeChange::cancelled);
        }
    }
}

/// Downgrades whoever else holds the claim's name, and says who that was.
std::optional<Organization> displace_rival(WriteTransaction& transaction, const Context& context,
                                           const Domain& claim, DomainCause cause) {
    std::optional<Domain> held = find_active_domain(transaction, claim.name);
    if (!held || held->organization == claim.organization) {
        return std::nullopt;
    }
    held->status = DomainStatus::downgraded;
    held->downgraded_at = context.services.now();
    held->downgrade_reason = cause == DomainCause::taken_over ? downgrade_reason::takeover
                                                              : downgrade_reason::takeover_reversed;
    held->next_check_at.reset();
    save_domain(transaction, *held);
    // A token that was published before the loss says nothing of who has the zone now.
    drop_challenge(transaction, context, *held);
    record_change(transaction, context, *held, cause);
    return find_organization(transaction, held->organization);
}

DomainCause cause_of_acquisition(bool claimed_before, bool takeover) {
    if (claimed_before) {
        return takeover ? DomainCause::won_back : DomainCause::verified_again;
    }
    return takeover ? DomainCause::verified_by_takeover : DomainCause::verified;
}

void require_taken(const Domain& domain) {
    if (domain.downgrade_reason != downgrade_reason::takeover &&
        domain.downgrade_reason != downgrade_reason::takeover_reversed) {
        throw Failure("not_taken_over",
                      "The organization has not lost " + domain.name.text() + " to a takeover.",
                      "Name the organization that lost the domain, and its own ID for the domain.");
    }
}

}  // namespace

Domain require_domain(const Transaction& transaction, const Caller& caller, const DomainId& id) {
    if (std::optional<Domain> domain = find_domain(transaction, caller.organization, id)) {
        return *domain;
    }
    throw Failure("unknown_domain", "The organization has no domain with this ID.",
                  "Use an id from GET /v1/auth/orgs/domains, not the domain's name.");
}

std::optional<Organization> rival_holder(const Transaction& transaction,
                                         const OrganizationId& claimant, const DomainName& name) {
    const std::optional<Domain> held = find_active_domain(transaction, name);
    if (!held || held->organization == claimant) {
        return std::nullopt;
    }
    return find_organization(transaction, held->organization);
}

Acquisition acquire_domain(WriteTransaction& transaction, const Context& context,
                           const Challenge& challenge, std::optional<bool> resolving) {
    const Time now = context.services.now();
    const auto earlier = find_domain(transaction, challenge.organization, challenge.name);
    Domain domain{.id = earlier ? earlier->id : new_domain_id(),
                  .organization = challenge.organization,
                  .name = challenge.name,
                  .token = challenge.token,
                  .status = DomainStatus::active,
                  .verified_via = VerifiedVia::dns,
                  .verified_at = now,
                  .last_checked_at = now,
                  .next_check_at = now + context.services.policy.recheck_interval,
                  .label = challenge.label.value_or(context.services.policy.label)};
    domain.base_domain = base_domain_of(domain.name, context.services.suffixes);
    domain.resolving = earlier && !resolving ? earlier->resolving : resolving;
    domain.patterns_required =
        earlier ? earlier->patterns_required : lies_under_narrowed_claim(transaction, domain);
    const auto rival = displace_rival(transaction, context, domain, DomainCause::taken_over);
    save_as_holder(transaction, context, domain);
    apply_settings(transaction, context.services.extensions, domain.id, challenge.settings);
    note_recheck(transaction, domain.organization, now, true);
    record_change(transaction, context, domain,
                  cause_of_acquisition(earlier.has_value(), rival.has_value()));
    return {domain, rival};
}

void save_as_holder(WriteTransaction& transaction, const Context& context, const Domain& domain) {
    std::optional<Domain> held = find_holder(transaction, domain.name);
    if (held && held->id != domain.id && held->status == DomainStatus::email_only) {
        displace_email_proof(transaction, *held, context.services.now());
        record_change(transaction, context, *held, DomainCause::displaced);
    }
    save_domain(transaction, domain);
    adopt_patterns(transaction, context, domain);
}

void displace_email_proof(WriteTransaction& transaction, Domain& held, Time now) {
    held.status = DomainStatus::downgraded;
    held.downgraded_at = now;
    held.downgrade_reason = downgrade_reason::displaced;
    save_domain(transaction, held);
}

Acquisition reverse_takeover(const Context& context, const DomainId& id) {
    WriteTransaction transaction = context.services.store.write();
    Domain domain = require_domain(transaction, context.caller, id);
    require_taken(domain);
    const auto rival = displace_rival(transaction, context, domain, DomainCause::lost_by_reversal);
    domain.status = DomainStatus::active;
    domain.consecutive_misses = 0;
    domain.downgraded_at.reset();
    domain.downgrade_reason.reset();
    domain.failing_since.reset();
    domain.failed_check.reset();
    domain.doubted_since.reset();
    domain.loss_confirmed = false;
    if (domain.token) {
        watch_organization(transaction, domain.organization, context.services.now());
        domain.next_check_at = context.services.now() + context.services.policy.recheck_interval;
    }
    save_as_holder(transaction, context, domain);
    record_change(transaction, context, domain, DomainCause::restored_by_reversal);
    transaction.commit();
    return {domain, rival};
}

Domain get_domain(const Context& context, const DomainId& id) {
    return require_domain(context.services.store.read(), context.caller, id);
}

bool apply_settings(WriteTransaction& transaction, const DomainExtensions& extensions,
                    const DomainId& domain, const SettingValues& values) {
    bool changed = false;
    for (const DomainSetting& setting : settings_of(extensions)) {
        const auto given = values.find(setting.name);
        if (given != values.end() && given->second != setting.read(transaction, domain)) {
            setting.save(transaction, domain, given->second);
            changed = true;
        }
    }
    return changed;
}

Domain change_domain(const Context& context, const DomainId& id, const DomainSettings& settings) {
    WriteTransaction transaction = context.services.store.write();
    Domain domain = require_domain(transaction, context.caller, id);
    const bool patterns_required = settings.patterns_required.value_or(domain.patterns_required);
    if (apply_settings(transaction, context.services.extensions, id, settings.of_capabilities) ||
        patterns_required != domain.patterns_required) {
        domain.patterns_required = patterns_required;
        save_domain(transaction, domain);
        record_change(transaction, context, domain, DomainCause::settings_changed);
        transaction.commit();
    }
    return domain;
}

Domain remove_domain(const Context& context, const DomainId& id) {
    WriteTransaction transaction = context.services.store.write();
    Domain domain = require_domain(transaction, context.caller, id);
    // A poll that is still running would bring the domain back, and without its patterns.
    drop_challenge(transaction, context, domain);
    delete_domain(transaction, domain);
    record_change(transaction, context, domain, DomainCause::removed);
    transaction.commit();
    return domain;
}

}  // namespace redirect_guard
