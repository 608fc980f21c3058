#pragma once

#include <chrono>
#include <functional>
#include <string>
#include <vector>

#include "redirect_guard/names.h"
#include "sidecar/operations/resolver.h"
#include "sidecar/operations/suffix_list.h"
#include "sidecar/store/members.h"
#include "sidecar/store/store.h"

namespace redirect_guard {

/// What the operator has chosen.
struct Policy {
    std::string label;
    unsigned quorum = 1;
    std::chrono::milliseconds challenge_lifetime{};
    std::chrono::milliseconds recheck_interval{};
    unsigned recheck_misses = 3;
    bool allow_subdomain_claims = false;
    bool allow_email_codes = false;
    /// Where browsers reach the sidecar, without a final slash.
    std::string console_url{};
    std::chrono::milliseconds session_lifetime{};
    std::chrono::milliseconds link_lifetime{};
    /// In percent.
    unsigned recheck_brake = 10;
    /// Tried after `label`, for a domain whose own is not known.
    std::vector<std::string> former_labels{};
    bool allow_app_schemes = false;
    bool allow_idn_domains = false;
    /// Only if the operator set `console_url`: the default leads nowhere from someone's inbox.
    bool links_in_email = false;
};

/// What the capabilities add to domains. Each is defined in domains/extension.h.
using DomainExtensions = std::vector<const struct DomainExtension*>;

/// All that an operation may know of the world.
struct Services {
    Store& store;
    Resolver& resolver;
    const SuffixList& suffixes;
    std::function<Time()> now;
    Policy policy;
    /// Without a mail server, no email is queued.
    bool sends_email = false;
    /// Keys what a copy of the database alone must not give away. All sidecars have the same.
    Digest secret{};
    DomainExtensions extensions{};
};

struct Caller {
    /// Who is acting: `operator`, a member's ID, or the name of a background job.
    std::string actor;
    /// Whose records the operation may see; no other's are ever found.
    OrganizationId organization;
    Role role = Role::owner;
};

/// Every operation takes one, and throws `Failure` or `DatabaseError` with nothing changed.
struct Context {
    const Services& services;
    Caller caller;
};

}  // namespace redirect_guard
