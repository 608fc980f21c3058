#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "sidecar/base/json.h"
#include "sidecar/operations/audit_log.h"
#include "sidecar/store/challenges.h"
#include "sidecar/store/domains.h"

namespace redirect_guard {

// How each change to a domain or a challenge is told to the audit log, webhooks and owners.

/// An author, with what it takes to describe a domain in a webhook. A `Context` converts to one.
struct DomainAuthor : Author {
    DomainAuthor(const Context& context)
        : DomainAuthor(context, context.services.extensions, context.services.policy.label) {}
    DomainAuthor(Author author, const DomainExtensions& extensions, std::string_view label)
        : Author(std::move(author)), extensions(extensions), label(label) {}

    const DomainExtensions& extensions;
    /// `dns.label`
    std::string_view label;
};

enum class DomainChange : std::uint8_t { created, updated, deleted };

/// Records the event `domain.created` (and so on) for the domain's own organization, and queues a
/// webhook for each endpoint. `domain` is as the change left it; `cause` is in snake_case.
void record_domain_change(WriteTransaction& transaction, const DomainAuthor& author,
                          DomainChange change, const Domain& domain, std::string_view cause,
                          const Json::Members& details = {});

enum class DomainCause : std::uint8_t {
    verified,
    verified_by_takeover,
    verified_again,
    won_back,
    settings_changed,
    record_missed,
    record_found,
    downgraded,
    returned,
    taken_over,
    displaced,
    lost_by_reversal,
    restored_by_reversal,
    removed,
};

enum class ChallengeChange : std::uint8_t { started, regenerated, cancelled };

/// `domain` is as the change left it. The event is its organization's, whoever the caller is.
void record_change(WriteTransaction& transaction, const Context& context, const Domain& domain,
                   DomainCause cause);
void record_change(WriteTransaction& transaction, const Context& context,
                   const Challenge& challenge, ChallengeChange change);

}  // namespace redirect_guard
