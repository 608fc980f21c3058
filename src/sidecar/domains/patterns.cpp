#include "sidecar/domains/patterns.h"

#include <algorithm>

#include "sidecar/domains/limits.h"
#include "sidecar/domains/pattern_rules.h"
#include "sidecar/operations/audit_log.h"
#include "sidecar/operations/failure.h"
#include "sidecar/operations/quota.h"
#include "sidecar/store/counts.h"

namespace redirect_guard {
namespace {

OwnerRules owner_rules(const Services& services) {
    return {services.suffixes, services.policy.allow_app_schemes,
            services.policy.allow_idn_domains};
}

Failure refusal_of_pattern(const Problem& problem) {
    if (problem.reason == "domain_not_verified") {
        return {ErrorCode::domain_not_found, problem,
                "Verify the domain first, then register its patterns. If it is someone else's, ask "
                "the operator for a grant."};
    }
    return {problem.reason == "unprovable_host" ? ErrorCode::domain_not_found
                                                : ErrorCode::invalid_pattern,
            problem,
            "A pattern is one URL on a verified domain, as in https://app.example.com/cb/*."};
}

std::optional<Domain> find_domain_for(const Transaction& transaction, const Context& context,
                                      const Pattern& pattern) {
    const auto domain =
        find_covering_domain(transaction, context.caller.organization, provable_host(pattern));
    return domain && covers(domain->name, pattern, context.services.suffixes) ? domain
                                                                              : std::nullopt;
}

/// Joined URLs that are stored may be registered again, as any pattern may.
bool is_stored_joined(const Context& context, const Pattern& pattern) {
    const Transaction transaction = context.services.store.read();
    const auto domain = find_domain_for(transaction, context, pattern);
    return domain && find_pattern(transaction, domain->id, pattern);
}

Pattern require_pattern(const Context& context, const PatternText& text) {
    const OwnerRules rules = owner_rules(context.services);
    Result<Pattern> pattern = vet_owner_pattern(text, rules);
    if (pattern) {
        return std::move(*pattern);
    }
    Result<Pattern> kept = vet_owner_pattern(text, rules, JoinedUrls::kept);
    if (!kept || !is_stored_joined(context, *kept)) {
        throw refusal_of_pattern(pattern.problem());
    }
    return std::move(*kept);
}

Domain require_domain_for(const Transaction& transaction, const Context& context,
                          const Pattern& pattern) {
    if (auto domain = find_domain_for(transaction, context, pattern)) {
        return std::move(*domain);
    }
    throw refusal_of_pattern(explain_uncovered(pattern, owner_rules(context.services)));
}

VettedPattern vet(const Transaction& transaction, const Context& context, const Pattern& pattern) {
    const Domain domain = require_domain_for(transaction, context, pattern);
    if (std::optional<RegisteredPattern> known = find_pattern(transaction, domain.id, pattern)) {
        return {pattern, domain, std::move(known)};
    }
    if (const auto problem = check_room_for_regex(transaction, domain.id, pattern)) {
        throw Failure(ErrorCode::invalid_pattern, *problem,
                      "Delete a pattern that the domain no longer needs.");
    }
    return {pattern, domain, std::nullopt};
}

void record_pattern_event(WriteTransaction& transaction, const Context& context,
                          std::string_view action, const RegisteredPattern& pattern) {
    record_event(transaction, context, context.caller.organization, action, pattern.id.text(),
                 {{"domain_id", pattern.domain},
                  {"pattern", pattern.text.pattern},
                  {"match", to_string(pattern.text.match)},
                  {"subdomain_regex", pattern.text.subdomain_regex},
                  {"path_regex", pattern.text.path_regex}});
}

void require_room_for_pattern(WriteTransaction& transaction, const Domain& domain) {
    require_below(tally_patterns(transaction, domain.id, max_patterns_per_domain),
                  max_patterns_per_domain, "too_many_patterns_on_domain", "patterns on a domain");
    require_below(tally_patterns(transaction, domain.organization, max_patterns_per_organization),
                  max_patterns_per_organization, "too_many_patterns",
                  "patterns for an organization");
}

}  // namespace

bool covers(const DomainName& domain, const Pattern& pattern, const SuffixList& suffixes) {
    const std::string host = provable_host(pattern);
    if (host == domain.text() && !pattern.wildcard) {
        return true;
    }
    return is_within(host, domain.text()) &&
           std::ranges::none_of(suffixes.boundaries(domain), [&](const DomainName& boundary) {
               return is_within(host, boundary.text());
           });
}

std::optional<Problem> check_room_for_regex(const Transaction& transaction, const DomainId& domain,
                                            const Pattern& pattern) {
    const bool has_regex = !pattern.subdomain_regex.empty() || !pattern.path_regex.empty();
    if (has_regex && count_regex_patterns(transaction, domain) >= max_regex_patterns_per_domain) {
        return bad_input("too_many_regexes", "A domain may have at most " +
                                                 std::to_string(max_regex_patterns_per_domain) +
                                                 " patterns with a regex.");
    }
    return std::nullopt;
}

VettedPattern preview_pattern(const Context& context, const PatternText& text) {
    const Pattern pattern = require_pattern(context, text);
    return vet(context.services.store.read(), context, pattern);
}

RegisteredPattern register_pattern(const Context& context, const PatternText& text) {
    const Pattern pattern = require_pattern(context, text);
    WriteTransaction transaction = context.services.store.write();
    const VettedPattern vetted = vet(transaction, context, pattern);
    if (vetted.known) {
        return *vetted.known;
    }
    require_room_for_pattern(transaction, vetted.domain);
    RegisteredPattern registered =
        insert_pattern(transaction, vetted.domain, pattern, context.services.now());
    record_pattern_event(transaction, context, "pattern.created", registered);
    transaction.commit();
    return registered;
}

Page<RegisteredPattern> list_patterns(const Context& context, const PageRequest& page,
                                      const std::optional<DomainId>& domain) {
    const Transaction transaction = context.services.store.read();
    if (!domain) {
        return select_patterns(transaction, context.caller.organization, page);
    }
    if (!find_domain(transaction, context.caller.organization, *domain)) {
        return {};
    }
    return select_patterns(transaction, *domain, page);
}

RegisteredPattern remove_pattern(const Context& context, const PatternId& id) {
    WriteTransaction transaction = context.services.store.write();
    const auto pattern = find_pattern(transaction, context.caller.organization, id);
    if (!pattern) {
        throw Failure("unknown_pattern", "The organization has no pattern with this ID.",
                      "Use an id from GET /v1/auth/orgs/redirect-uris.");
    }
    delete_pattern(transaction, *pattern);
    record_pattern_event(transaction, context, "pattern.deleted", *pattern);
    transaction.commit();
    return *pattern;
}

}  // namespace redirect_guard
