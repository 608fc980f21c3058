#include "channel/publish/tenancy.h"

#include <algorithm>
#include <utility>

#include "channel/messages/version_clock.h"

namespace redirect_guard {

std::optional<Head> Tenancy::watch(Redis& redis, const Installation& own) {
    own_ = own;
    // Only one head is watched, or another installation's commits could starve this one's.
    for (int attempt = 0;; ++attempt) {
        survey_ = take_survey(redis, {{"UNWATCH"}, {"WATCH", head_key(redis, place_)}});
        const Place chosen = choose_place();
        if (std::exchange(place_, chosen) == chosen) {
            break;
        }
        if (attempt == channel_limits::max_publish_attempts) {
            throw RedisError("the head keeps changing under this publisher");
        }
    }
    for (const SignedHead& head : survey_.heads) {
        if (!is_far_ahead(head.head.version, 0, clock_)) {
            highest_version_ = std::max(highest_version_, head.head.version);
        }
    }
    note_company();
    const SignedHead* head = survey_.head_at(place_);
    if (head == nullptr || !is_own(*head) || head->signer != signer_) {
        replaced_at_ = 0;
        return std::nullopt;
    }
    has_held_head_ = true;
    replaced_at_ = head->replaced_at;
    return head->head;
}

bool Tenancy::is_own(const SignedHead& head) const {
    return is_head_of(head, own_, signer_, clock_.wall_time());
}

Place Tenancy::choose_place() const {
    const SignedHead* holder = survey_.head_at(common_place);
    if (holder == nullptr || replacing_ || is_own(*holder)) {
        return common_place;
    }
    // What a mistyped `database` left behind allows nothing, so no one can miss it.
    const bool abandoned = holder->installation.empty && holder->signer == signer_ &&
                           is_silent(holder->head.confirmed_at, clock_.wall_time());
    return abandoned ? common_place : own_.id;
}

/// After a restore or a failover, Redis leads once. Only a running copy takes the lead again.
void Tenancy::note_lead(Version version) {
    const std::int64_t now = clock_.wall_time();
    if (std::exchange(lead_, version) != version &&
        !is_silent(std::exchange(lead_seen_at_, now), now)) {
        copy_seen_at_ = now;
    }
}

void Tenancy::note_company() {
    const std::int64_t now = clock_.wall_time();
    std::vector<InstallationId> others;
    for (const SignedHead& head : survey_.heads) {
        if (!is_own(head) && head.place != place_ && is_company(head, now)) {
            others.push_back(head.installation.id);
        } else if (is_own(head) && head.place == place_ && head.signer != signer_ &&
                   has_held_head_) {
            copy_seen_at_ = now;
        }
    }
    const bool has_copy = !is_silent(copy_seen_at_, now);
    company_ = others.size() + (has_copy ? 1 : 0);
    if (replacing_) {
        return;
    }
    if (has_copy) {
        troubles_.report(Severity::error,
                         "this installation has company: a copy of its database publishes to the "
                         "same Redis. Stop the sidecar that is wrong. A copy for staging is made "
                         "with `restore --as-new`");
    } else if (!others.empty()) {
        troubles_.report(Severity::error,
                         "installation " + to_string(own_.id) + " has company: Redis also holds " +
                             names_of(others) +
                             (place_ == common_place ? "" : ", which came first") +
                             ". Each edge stays with its own. Check `database` and `redis`; "
                             "`redirect-guard publish` shows both sides");
    } else {
        troubles_.clear("no other installation publishes to this Redis any more");
    }
}

void Tenancy::add_commands(const Redis& redis, std::vector<Command>& commands, const Head& head,
                           const SigningKey& key) {
    const bool listed = std::ranges::count(survey_.roster, own_.id) != 0;
    if (place_ != common_place && !listed) {
        commands.push_back(enroll(redis, survey_.roster, own_.id));
    } else if (place_ == common_place && listed && survey_.head_at(own_.id) != nullptr) {
        commands.push_back({"UNLINK", head_key(redis, own_.id), updates_key(redis, own_.id)});
    }
    if (replacing_) {
        add_replacement(redis, commands);
    }
    commands.push_back({"SET", head_key(redis, place_), sign_head(head, key, own_, replaced_at_)});
}

/// The time is past all that an edge can have heard from the others, whatever their clocks say.
void Tenancy::add_replacement(const Redis& redis, std::vector<Command>& commands) {
    const std::int64_t now = clock_.wall_time();
    const std::int64_t limit = now + Milliseconds(channel_limits::max_clock_lead).count();
    std::int64_t latest = std::max(now, static_cast<std::int64_t>(highest_version_ / 1000));
    for (const SignedHead& head : survey_.heads) {
        latest =
            std::max(latest, std::min(std::max(head.head.confirmed_at, head.replaced_at), limit));
        if (!is_own(head) && !is_company(head, now)) {
            commands.push_back({"UNLINK", head_key(redis, head.place),
                                updates_key(redis, head.place), head.head.base.key(redis)});
        }
    }
    replaced_at_ = latest + 1;
}

std::vector<Base> Tenancy::bases_of_others() const {
    std::vector<Base> bases;
    for (const SignedHead& head : survey_.heads) {
        if (head.place != place_ && !is_own(head)) {
            bases.push_back(head.head.base);
        }
    }
    return bases;
}

}  // namespace redirect_guard
