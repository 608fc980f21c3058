#include "sidecar/domains/challenge_looks.h"

#include <algorithm>
#include <cstdint>

#include "sidecar/domains/limits.h"

namespace redirect_guard {

std::optional<Time> next_look(const Challenge& challenge, Time now) {
    const Time next =
        now + std::clamp((now - challenge.created_at) / challenge_age_per_look_interval,
                         min_challenge_look_interval, max_challenge_look_interval);
    return next < challenge.expires_at ? std::optional(next) : std::nullopt;
}

std::vector<Challenge> claim_looks(const Services& services, std::size_t most) {
    // Mostly nothing is due, and then no writer need be held up.
    if (most == 0 || select_due_challenges(services.store.read(), services.now(), 1).empty()) {
        return {};
    }
    WriteTransaction transaction = services.store.write();
    const Time now = services.now();
    end_looks_at_expired(transaction, now);
    std::vector<Challenge> due =
        select_due_challenges(transaction, now, static_cast<std::int64_t>(most));
    for (Challenge& challenge : due) {
        challenge.next_look_at = next_look(challenge, now);
        save_challenge(transaction, challenge);
    }
    transaction.commit();
    return due;
}

}  // namespace redirect_guard
