#include "channel/fetch/allegiance.h"

#include <algorithm>
#include <vector>

#include "channel/messages/survey.h"

namespace redirect_guard {
namespace {

using Heads = std::vector<const SignedHead*>;

template <typename Predicate>
Heads those(Heads heads, Predicate wanted) {
    std::erase_if(heads, [&](const SignedHead* head) { return !wanted(*head); });
    return heads;
}

const SignedHead* only(const Heads& heads) {
    return heads.size() == 1 ? heads.front() : nullptr;
}

/// The operator's latest `publish --replace`, unless the edge has been served since.
const SignedHead* replacement(const Heads& heads, std::int64_t served_at) {
    const auto latest = std::ranges::max_element(heads, {}, &SignedHead::replaced_at);
    return latest != heads.end() && (*latest)->replaced_at > served_at ? *latest : nullptr;
}

/// A wrong choice would last, and would allow another installation's URLs. So there is none in
/// doubt: the edge fails its health check instead.
const SignedHead* first_choice(const Heads& heads, std::int64_t now) {
    const auto is_mistyped_database = [&](const SignedHead& head) {
        return head.installation.empty && std::ranges::any_of(heads, [&](const SignedHead* other) {
                   return !other->installation.empty &&
                          (other->signer == head.signer || other->place == common_place);
               });
    };
    const Heads filled = those(heads, [&](auto& head) { return !is_mistyped_database(head); });
    if (filled.size() == 1) {
        return filled.front();
    }
    // By the last heartbeat, so that what a stranger left long ago casts no doubt in an outage.
    std::int64_t last_heard = 0;
    for (const SignedHead* head : filled) {
        last_heard = std::max(last_heard, std::min(head->head.confirmed_at, now));
    }
    const SignedHead* survivor = only(
        those(filled, [&](auto& head) { return !is_silent(head.head.confirmed_at, last_heard); }));
    return survivor != nullptr && survivor->place == common_place ? survivor : nullptr;
}

/// An installation has two heads for a moment when it changes its place.
const SignedHead* named_by_seed(const Heads& heads, std::uint64_t seed) {
    const Heads own =
        those(heads, [&](auto& head) { return is_seed_of(seed, head.installation.id); });
    const auto newest =
        std::ranges::max_element(own, {}, [](auto* head) { return head->head.confirmed_at; });
    return newest == own.end() ? nullptr : *newest;
}

/// For a snapshot from before installations had names: its sidecar, upgraded or not.
const SignedHead* heir(const Heads& heads, const Allegiance& held, bool has_keys,
                       std::int64_t now) {
    const SignedHead* unnamed = only(
        those(heads, [](auto& head) { return head.installation.id == InstallationId::unnamed; }));
    if (unnamed != nullptr && unnamed->signer == held.signer &&
        !is_silent(unnamed->head.confirmed_at, now)) {
        return unnamed;
    }
    const SignedHead* likely = only(those(heads, [&](auto& head) {
        return head.installation.served_unnamed && (has_keys || head.signer == held.signer);
    }));
    return likely != nullptr ? likely : unnamed;
}

const SignedHead* own_head(const Heads& heads, const Allegiance& held, bool has_keys,
                           std::int64_t now) {
    if (const SignedHead* named = named_by_seed(heads, held.seed)) {
        return named;
    }
    if (const SignedHead* upgraded = only(those(heads, [&](auto& head) {
            return head.installation.last_unnamed_version == held.version;
        }))) {
        return upgraded;
    }
    return is_named_seed(held.seed) ? nullptr : heir(heads, held, has_keys, now);
}

}  // namespace

const SignedHead* choose_head(std::span<const SignedHead> heads,
                              const std::optional<Allegiance>& held, bool has_keys,
                              std::int64_t now) {
    Heads all;
    for (const SignedHead& head : heads) {
        all.push_back(&head);
    }
    if (const SignedHead* ordered = replacement(all, held ? held->confirmed_at : 0)) {
        return ordered;
    }
    if (!held) {
        return first_choice(all, now);
    }
    const SignedHead* own = own_head(all, *held, has_keys, now);
    // An edge that began with a database made by mistake refuses everyone, and has nothing to lose.
    if (held->empty && is_silent(held->confirmed_at, now) &&
        (own == nullptr || (own->installation.empty && is_silent(own->head.confirmed_at, now)))) {
        const SignedHead* next = first_choice(
            those(all, [&](auto& head) { return &head != own && head.signer == held->signer; }),
            now);
        return next != nullptr ? next : own;
    }
    return own;
}

}  // namespace redirect_guard
