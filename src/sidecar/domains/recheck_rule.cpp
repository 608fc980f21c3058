#include "sidecar/domains/recheck_rule.h"

#include <functional>
#include <tuple>
#include <utility>

#include "sidecar/domains/limits.h"

namespace redirect_guard {
namespace {

CheckEffect note_record(Domain& domain) {
    const bool had_missed = domain.consecutive_misses > 0;
    domain.consecutive_misses = 0;
    domain.downgraded_at.reset();
    domain.downgrade_reason.reset();
    if (std::exchange(domain.status, DomainStatus::active) != DomainStatus::active) {
        return CheckEffect::returned;
    }
    return had_missed ? CheckEffect::recovered : CheckEffect::none;
}

CheckEffect note_miss(Domain& domain, unsigned misses_allowed, Time now) {
    if (++domain.consecutive_misses < misses_allowed) {
        return domain.consecutive_misses == 1 ? CheckEffect::warned : CheckEffect::none;
    }
    domain.status = DomainStatus::downgraded;
    domain.downgraded_at = now;
    domain.downgrade_reason = downgrade_reason::dns_missing;
    return CheckEffect::downgraded;
}

/// Whether the record is missing, or its zone has been failing for `patience`.
bool is_lost(const Domain& domain, const Proof& proof, std::chrono::hours patience, Time now) {
    return domain.status == DomainStatus::active &&
           (proof.outcome == ProofOutcome::missing ||
            (proof.server_failure && now - domain.failing_since.value_or(now) >= patience));
}

void note_doubt(Domain& domain, const Proof& proof, Time now) {
    // Zones that failed together reach their week at different rechecks. Doubting them sooner
    // lets the brake see them all before the first miss.
    constexpr auto patience = std::chrono::hours(max_zone_failure) / 2;
    if (proof.seen_under) {
        domain.doubted_since.reset();
        domain.loss_confirmed = false;
    } else if (!domain.loss_confirmed && is_lost(domain, proof, patience, now)) {
        domain.doubted_since = domain.doubted_since.value_or(now);
    }
}

void note_failure(Domain& domain, const Proof& proof, Time now) {
    if (proof.outcome != ProofOutcome::unknown || proof.seen_under) {
        domain.failing_since.reset();
    } else if (proof.server_failure) {
        domain.failing_since = domain.failing_since.value_or(now);
    }
}

/// Owners who have been warned get a whole interval before the next miss can count. A doubt waits
/// as long, which gives every other organization its turn.
Time next_recheck(const Domain& domain, const Policy& policy, Time now) {
    const bool waits = domain.status == DomainStatus::active &&
                       (domain.consecutive_misses > 0 || domain.doubted_since);
    return waits ? now + policy.recheck_interval
                 : next_slot(domain.name, now, policy.recheck_interval);
}

}  // namespace

Time next_slot(const DomainName& name, Time now, std::chrono::milliseconds interval) {
    const auto hash = std::hash<std::string>()(name.text());
    const std::chrono::milliseconds phase(hash % static_cast<std::uint64_t>(interval.count()));
    return now + interval - (now.time_since_epoch() + phase) % interval;
}

CheckedDomain after_recheck(Domain domain, const Proof& proof, const Policy& policy, Time now) {
    const bool missed = is_lost(domain, proof, max_zone_failure, now);
    const bool found = proof.outcome == ProofOutcome::found;
    const CheckEffect effect = found ? note_record(domain) : CheckEffect::none;
    if (found) {
        domain.label = proof.seen_under;
        domain.failed_check.reset();
    }
    note_doubt(domain, proof, now);
    note_failure(domain, proof, now);
    domain.last_checked_at = now;
    domain.resolving = proof.resolving ? proof.resolving : domain.resolving;
    domain.next_check_at = next_recheck(domain, policy, now);
    return {std::move(domain), effect, missed};
}

CheckedDomain after_miss(Domain domain, const Survey& survey, const Policy& policy, Time now) {
    if (survey.holds) {
        // Real losses that fell due together, as after an outage, drift apart and cease to look
        // like a fault.
        domain.next_check_at = next_slot(domain.name, now, policy.recheck_interval);
        return {std::move(domain)};
    }
    if (domain.doubted_since && *domain.doubted_since < survey.heard_until) {
        domain.doubted_since.reset();
        domain.loss_confirmed = true;
    }
    const bool only_warns = domain.consecutive_misses == 0 && policy.recheck_misses > 1;
    const CheckEffect effect = domain.loss_confirmed || only_warns
                                   ? note_miss(domain, policy.recheck_misses, now)
                                   : CheckEffect::none;
    domain.next_check_at = next_recheck(domain, policy, now);
    return {std::move(domain), effect};
}

CheckedDomain after_requested_check(Domain domain, const Proof& proof, const Policy& policy,
                                    Time now) {
    if (proof.outcome == ProofOutcome::found) {
        return after_recheck(std::move(domain), proof, policy, now);
    }
    domain.failed_check = to_string(proof.outcome);
    domain.last_checked_at = now;
    domain.resolving = proof.resolving ? proof.resolving : domain.resolving;
    return {std::move(domain), CheckEffect::none};
}

bool is_still_as_read(const Domain& read, const Domain& current) {
    const auto standing = [](const Domain& domain) {
        return std::tie(domain.token, domain.label, domain.status, domain.verified_at,
                        domain.next_check_at, domain.consecutive_misses, domain.failing_since);
    };
    return standing(read) == standing(current);
}

}  // namespace redirect_guard
