#include "sidecar/domains/challenges.h"

#include <algorithm>
#include <utility>

#include "redirect_guard/url.h"
#include "sidecar/accounts/organizations.h"
#include "sidecar/base/identifiers.h"
#include "sidecar/domains/apex.h"
#include "sidecar/domains/challenge_looks.h"
#include "sidecar/domains/description.h"
#include "sidecar/domains/events.h"
#include "sidecar/domains/labels.h"
#include "sidecar/domains/limits.h"
#include "sidecar/domains/proof.h"
#include "sidecar/domains/reserved_names.h"
#include "sidecar/domains/subdomain_claims.h"
#include "sidecar/operations/failure.h"
#include "sidecar/operations/quota.h"
#include "sidecar/store/counts.h"
#include "sidecar/store/limits.h"

namespace redirect_guard {
namespace {

constexpr const char* background_actor = "auto_verify";

/// A success lasts only while the domain is active, and so is never reported of one that was lost.
ChallengeStatus status_at(const Transaction& transaction, const Challenge& challenge, Time now) {
    if (challenge.state == ChallengeState::pending) {
        return now < challenge.expires_at ? ChallengeStatus::pending : ChallengeStatus::expired;
    }
    const auto domain = find_domain(transaction, challenge.organization, challenge.name);
    return domain && domain->status == DomainStatus::active ? ChallengeStatus::verified
                                                            : ChallengeStatus::expired;
}

std::vector<ChallengeReport> reports_on(const Transaction& transaction, const Services& services,
                                        const std::vector<Challenge>& challenges) {
    std::vector<DomainName> names(challenges.size());
    std::ranges::transform(challenges, names.begin(), &Challenge::name);
    const std::map<DomainName, Organization> holders = select_holders(transaction, names);

    std::vector<ChallengeReport> reports;
    for (const Challenge& challenge : challenges) {
        const auto holder = holders.find(challenge.name);
        const bool rival = holder != holders.end() && holder->second.id != challenge.organization;
        reports.push_back({.challenge = challenge,
                           .status = status_at(transaction, challenge, services.now()),
                           .record = ProofRecord(challenge.label.value_or(services.policy.label),
                                                 challenge.name, challenge.token,
                                                 base_domain_of(challenge.name, services.suffixes)),
                           .conflict = rival ? std::optional(holder->second) : std::nullopt,
                           .settings = describe_settings(services.extensions, challenge.settings)});
    }
    return reports;
}

ChallengeReport report_on(const Transaction& transaction, const Services& services,
                          const Challenge& challenge) {
    return reports_on(transaction, services, {challenge}).front();
}

ChallengeReport read_report(const Transaction& transaction, const Context& context,
                            const ChallengeId& id) {
    if (const auto challenge = find_challenge(transaction, context.caller.organization, id)) {
        return report_on(transaction, context.services, *challenge);
    }
    throw Failure("unknown_challenge", "The organization has no challenge with this ID.",
                  "Start a challenge, and use its challenge_id.");
}

Page<ChallengeReport> read_reports(const Transaction& transaction, const Context& context,
                                   const PageRequest& page, std::string_view search) {
    auto pending =
        select_pending_challenges(transaction, context.caller.organization, page, search);
    return {reports_on(transaction, context.services, pending.records), std::move(pending.next)};
}

[[noreturn]] void refuse_as_used() {
    throw Failure("challenge_used", "This challenge has been verified already.",
                  "GET /v1/auth/orgs/domains shows the domain.");
}

void require_usable(const ChallengeReport& report) {
    if (report.challenge.state == ChallengeState::used) {
        refuse_as_used();
    }
    if (report.status == ChallengeStatus::expired) {
        throw Failure("challenge_expired", "This challenge has expired.",
                      "Start a new challenge, and publish its value.");
    }
}

void require_no_conflict(const ChallengeReport& report) {
    if (report.conflict) {
        throw Failure({ErrorCode::apex_takeover_required, "held_by_another_organization"},
                      "Another organization holds " + report.challenge.name.text() + ".",
                      "To take the domain from it, verify with acknowledge_takeover: true.",
                      {{"conflictingOrganizationName", report.conflict->name}});
    }
}

void require_found(const Proof& proof, const ProofRecord& record) {
    const std::string reason(proof.reason);
    const Detail name{"record_name", record.name};
    if (proof.outcome == ProofOutcome::missing) {
        const char* const unless_private =
            is_private_name(record.name)
                ? " Public DNS has no such names: unless the operator's resolvers serve this zone, "
                  "ask the operator for a grant."
                : "";
        throw Failure(ErrorCode::dns_not_propagated,
                      Problem{reason, "The expected TXT record is not at " + record.name + "."},
                      proof.hint + unless_private,
                      {name, {"expected", record.value}, {"found", proof.found}});
    }
    if (proof.outcome != ProofOutcome::found) {
        throw Failure(ErrorCode::dns_lookup_failed,
                      Problem{reason, "DNS gave no usable answer for " + record.name + "."},
                      proof.hint, {name});
    }
}

Proof look_for(const ProofRecord& record, const Services& services,
               ProofCheck check = diagnose_proof) {
    Proof proof = check(services.resolver, record, services.policy.quorum);
    if (proof.outcome == ProofOutcome::found) {
        proof.resolving = look_for_address(services.resolver, record.domain);
    }
    return proof;
}

/// Acquires the domain, unless a poll has, and moves the challenge on to `state`.
Acquisition complete(WriteTransaction& transaction, const Context& context, Challenge& challenge,
                     ChallengeState state, const Proof& proof) {
    Acquisition acquisition =
        challenge.state != ChallengeState::pending && challenge.domain
            ? Acquisition{require_domain(transaction, context.caller, *challenge.domain), {}}
            : acquire_domain(transaction, context, challenge, proof.resolving);
    challenge.domain = acquisition.domain.id;
    challenge.state = state;
    challenge.next_look_at.reset();
    save_challenge(transaction, challenge);
    return acquisition;
}

bool completes_unasked(const ChallengeReport& report) {
    return report.status == ChallengeStatus::pending && !report.conflict;
}

/// For a record that was found with no call to verify. The look-up may have taken seconds, so the
/// challenge is read again.
ChallengeReport complete_unasked(const Context& context, const ChallengeId& id,
                                 const Proof& proof) {
    WriteTransaction transaction = context.services.store.write();
    ChallengeReport report = read_report(transaction, context, id);
    report.proof = proof;
    if (completes_unasked(report)) {
        complete(transaction, context, report.challenge, ChallengeState::found_by_poll, proof);
        transaction.commit();
        report.status = ChallengeStatus::verified;
    }
    return report;
}

[[noreturn]] void refuse_name(const Problem& problem) {
    const bool mistyped =
        problem.reason == "empty" || problem.reason == "malformed" || problem.reason == "too_long";
    throw Failure(ErrorCode::apex_invalid, problem,
                  mistyped
                      ? "Enter a domain that you have registered, such as example.com."
                      : "Only the operator can allow redirects to a name that you cannot prove.",
                  {{"field", "apex_domain"}});
}

void require_served_by_dns(const DomainName& name) {
    if (const auto problem = check_served_by_dns(name.text())) {
        refuse_name(*problem);
    }
}

Challenge issue_challenge(WriteTransaction& transaction, const Context& context,
                          const DomainName& name, ChallengeChange change,
                          SettingValues settings = {}) {
    const Time now = context.services.now();
    require_room_for_challenge(transaction, context.caller.organization, name, now);
    Challenge challenge{.id = ChallengeId(new_identifier("chl_")),
                        .organization = context.caller.organization,
                        .name = name,
                        .token = ChallengeToken(random_hexadecimal(challenge_token_random_bytes)),
                        .created_at = now,
                        .expires_at = now + context.services.policy.challenge_lifetime,
                        .label = context.services.policy.label,
                        .settings = std::move(settings)};
    challenge.next_look_at = next_look(challenge, now);
    save_challenge(transaction, challenge);
    record_change(transaction, context, challenge, change);
    return challenge;
}

}  // namespace

DomainName name_to_claim(const Services& services, std::string_view entry, ClaimScope scope) {
    if (scope == ClaimScope::host && !services.policy.allow_subdomain_claims) {
        throw Failure("subdomain_claims_disabled", "Subdomain claims are turned off.",
                      "Claim the whole domain, or ask the operator to set allow_subdomain_claims.");
    }
    const Idn idn = services.policy.allow_idn_domains ? Idn::allowed : Idn::refused;
    Result<DomainName> name = (scope == ClaimScope::host ? reduce_to_host : reduce_to_apex)(
        entry, services.suffixes, idn);
    if (name && ProofRecord(services.policy.label, *name, {}).name.size() > max_host_bytes) {
        name = bad_input("too_long", "The name leaves no room for the TXT record's label.");
    }
    if (!name) {
        refuse_name(name.problem());
    }
    require_served_by_dns(*name);
    return *name;
}

ClaimPreview preview_claim(const Context& context, std::string_view entry, ClaimScope scope) {
    const DomainName name = name_to_claim(context.services, entry, scope);
    const Transaction transaction = context.services.store.read();
    const std::optional<Domain> own = find_domain(transaction, context.caller.organization, name);
    const bool held = own && own->status != DomainStatus::downgraded;
    return {name, rival_holder(transaction, context.caller.organization, name),
            held ? std::optional(own->id) : std::nullopt};
}

ChallengeReport start_challenge(const Context& context, std::string_view entry, ClaimScope scope,
                                SettingValues settings) {
    const Services& services = context.services;
    const DomainName name = name_to_claim(services, entry, scope);
    WriteTransaction transaction = services.store.write();
    const Organization organization = require_organization(transaction, context.caller);
    const Time now = services.now();
    std::optional<Challenge> challenge = find_challenge(transaction, organization.id, name);
    if (!challenge || status_at(transaction, *challenge, now) != ChallengeStatus::pending) {
        challenge = issue_challenge(transaction, context, name, ChallengeChange::started,
                                    std::move(settings));
    } else if (!settings.empty()) {
        settings.merge(challenge->settings);
        challenge->settings = std::move(settings);
        save_challenge(transaction, *challenge);
    }
    ChallengeReport report = report_on(transaction, services, *challenge);
    transaction.commit();
    return report;
}

ChallengeReport regenerate_challenge(const Context& context, const DomainId& id) {
    WriteTransaction transaction = context.services.store.write();
    const Domain domain = require_domain(transaction, context.caller, id);
    require_served_by_dns(domain.name);
    const Challenge challenge =
        issue_challenge(transaction, context, domain.name, ChallengeChange::regenerated);
    ChallengeReport report = report_on(transaction, context.services, challenge);
    transaction.commit();
    return report;
}

ChallengeReport regenerate_challenge(const Context& context, const ChallengeId& id) {
    const Services& services = context.services;
    WriteTransaction transaction = services.store.write();
    Challenge old = read_report(transaction, context, id).challenge;
    if (old.state != ChallengeState::pending) {
        refuse_as_used();
    }
    if (find_domain(transaction, old.organization, old.name)) {
        require_served_by_dns(old.name);
    } else {
        // The operator may have turned off such claims since.
        const bool is_host = base_domain_of(old.name, services.suffixes).has_value();
        old.name = name_to_claim(services, old.name.text(),
                                 is_host ? ClaimScope::host : ClaimScope::domain);
    }
    // First, so that the new one has its place in the quota.
    delete_challenge(transaction, id);
    const Challenge challenge = issue_challenge(
        transaction, context, old.name, ChallengeChange::regenerated, std::move(old.settings));
    ChallengeReport report = report_on(transaction, services, challenge);
    transaction.commit();
    return report;
}

Acquisition verify_challenge(const Context& context, const ChallengeId& id,
                             bool acknowledge_takeover) {
    const Services& services = context.services;
    const ChallengeReport before = read_report(services.store.read(), context, id);
    require_usable(before);
    if (!acknowledge_takeover) {
        require_no_conflict(before);
    }
    Proof proof;
    if (before.status == ChallengeStatus::pending) {
        proof = look_for(before.record, services);
        require_found(proof, before.record);
    }

    // The look-up may have taken seconds, so nothing read before it is relied on.
    WriteTransaction transaction = services.store.write();
    ChallengeReport report = read_report(transaction, context, id);
    require_usable(report);
    if (!acknowledge_takeover) {
        require_no_conflict(report);
    }
    Acquisition acquisition =
        complete(transaction, context, report.challenge, ChallengeState::used, proof);
    transaction.commit();
    return acquisition;
}

ChallengeReport poll_challenge(const Context& context, const ChallengeId& id) {
    const Services& services = context.services;
    ChallengeReport before = read_report(services.store.read(), context, id);
    if (before.status != ChallengeStatus::pending) {
        return before;
    }
    before.proof = look_for(before.record, services);
    if (before.proof->outcome != ProofOutcome::found || context.caller.role != Role::owner) {
        return before;
    }
    return complete_unasked(context, id, *before.proof);
}

std::optional<ProofOutcome> look_in_background(const Services& services,
                                               const Challenge& challenge) {
    const ChallengeReport before = report_on(services.store.read(), services, challenge);
    if (!completes_unasked(before)) {
        return std::nullopt;
    }
    const Proof proof = look_for(before.record, services, check_proof);
    if (proof.outcome == ProofOutcome::found) {
        complete_unasked({services, {background_actor, challenge.organization}}, challenge.id,
                         proof);
    }
    return proof.outcome;
}

Challenge cancel_challenge(const Context& context, const ChallengeId& id) {
    WriteTransaction transaction = context.services.store.write();
    Challenge challenge = read_report(transaction, context, id).challenge;
    delete_challenge(transaction, id);
    record_change(transaction, context, challenge, ChallengeChange::cancelled);
    transaction.commit();
    return challenge;
}

bool prune_challenges(const Services& services) {
    WriteTransaction transaction = services.store.write();
    const std::size_t deleted = delete_challenges_expired_before(
        transaction, services.now() - expired_challenge_retention, max_upkeep_batch);
    transaction.commit();
    return deleted == max_upkeep_batch;
}

Claims list_claims(const Context& context, const PageRequest& page, const ClaimFilter& filter) {
    const Transaction transaction = context.services.store.read();
    Page<Domain> domains;
    if (!filter.only_challenges) {
        domains = select_domains(transaction, context.caller.organization, page, filter.domains);
    }
    Page<ChallengeReport> challenges;
    if (!filter.domains.status) {
        challenges = read_reports(transaction, context, page, filter.domains.search);
    }

    // One cursor serves both lists, so both stop where the first of them ran out of room.
    std::optional<std::string> last = domains.next;
    if (challenges.next && (!last || *challenges.next < *last)) {
        last = challenges.next;
    }
    const auto is_beyond = [&](const DomainName& name) { return last && name.text() > *last; };
    std::erase_if(domains.records, [&](const Domain& domain) { return is_beyond(domain.name); });
    std::erase_if(challenges.records,
                  [&](const ChallengeReport& report) { return is_beyond(report.challenge.name); });
    auto descriptions = describe_domains(transaction, context.services.extensions, domains.records);
    return {std::move(domains.records), std::move(descriptions), std::move(challenges.records),
            last};
}

Page<ChallengeReport> list_challenges(const Context& context, const PageRequest& page) {
    return read_reports(context.services.store.read(), context, page, "");
}

void require_room_for_challenge(const WriteTransaction& transaction,
                                const OrganizationId& organization, const DomainName& name,
                                Time now) {
    const std::int64_t pending = count_pending_challenges(transaction, organization, now);
    require_below(pending, max_pending_challenges_per_organization, "too_many_challenges",
                  "pending challenges for an organization");
    if (!find_domain(transaction, organization, name)) {
        require_below(count_domains(transaction, organization) + pending,
                      max_domains_per_organization, "too_many_domains",
                      "domains for an organization, with its pending challenges");
    }
}

}  // namespace redirect_guard
