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
    if (domain.status != DomainStatus::active) {
        return CheckEffect::none;
    }
    if (++domain.consecutive_misses < misses_allowed) {
        return domain.consecutive_misses == 1 ? CheckEffect::warned : CheckEffect::none;
    }
    domain.status = DomainStatus::downgraded;
    domain.downgraded_at = now;
    domain.downgrade_reason = downgrade_reason::dns_missing;
    return CheckEffect::downgraded;
}

bool counts_as_miss(const Domain& domain, const Proof& proof, Time now) {
    return proof.outcome == ProofOutcome::missing ||
           (proof.server_failure && now - domain.failing_since.value_or(now) >= max_zone_failure);
}

}  // namespace

Time next_slot(const DomainName& name, Time now, std::chrono::milliseconds interval) {
    const auto hash = std::hash<std::string>()(name.text());
    const std::chrono::milliseconds phase(hash % static_cast<std::uint64_t>(interval.count()));
    return now + interval - (now.time_since_epoch() + phase) % interval;
}

CheckedDomain after_recheck(Domain domain, const Proof& proof, const Policy& policy, Time now) {
    CheckEffect effect = CheckEffect::none;
    if (proof.outcome == ProofOutcome::found) {
        effect = note_record(domain);
    } else if (counts_as_miss(domain, proof, now)) {
        effect = note_miss(domain, policy.recheck_misses, now);
    }
    if (proof.outcome != ProofOutcome::unknown) {
        domain.failing_since.reset();
    } else if (proof.server_failure) {
        domain.failing_since = domain.failing_since.value_or(now);
    }
    domain.last_checked_at = now;
    domain.resolving = proof.resolving ? proof.resolving : domain.resolving;
    // Owners who have been warned get a whole interval before the next miss can count.
    const bool warned = domain.status == DomainStatus::active && domain.consecutive_misses > 0;
    domain.next_check_at = warned ? now + policy.recheck_interval
                                  : next_slot(domain.name, now, policy.recheck_interval);
    return {std::move(domain), effect};
}

CheckedDomain after_requested_check(Domain domain, const Proof& proof, const Policy& policy,
                                    Time now) {
    if (proof.outcome == ProofOutcome::found) {
        return after_recheck(std::move(domain), proof, policy, now);
    }
    domain.last_checked_at = now;
    domain.resolving = proof.resolving ? proof.resolving : domain.resolving;
    return {std::move(domain), CheckEffect::none};
}

bool is_still_as_read(const Domain& read, const Domain& current) {
    const auto standing = [](const Domain& domain) {
        return std::tie(domain.token, domain.status, domain.verified_at, domain.next_check_at,
                        domain.consecutive_misses, domain.failing_since);
    };
    return standing(read) == standing(current);
}

}  // namespace redirect_guard
