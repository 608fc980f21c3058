#include "sidecar/domains/redirect_checks.h"

#include <algorithm>
#include <map>
#include <stdexcept>

#include "sidecar/domains/pattern_rules.h"

namespace redirect_guard {
namespace {

/// Judges one URL by tables that hold a part of the database.
struct Question {
    [[nodiscard]] Reason by_table(TableBuilder builder) const {
        const std::string bytes = std::move(builder).finish(1);
        const Result<Table> table = Table::load(bytes);
        if (!table) {
            throw std::logic_error(table.problem().message);
        }
        return judge.verdict(Snapshot{*table, Table()}, organization.text(), url, rules);
    }

    [[nodiscard]] Reason by_domain(const DomainEntry& entry) const {
        TableBuilder builder;
        builder.add_domain(entry);
        return by_table(std::move(builder));
    }

    [[nodiscard]] bool is_granted_by(std::vector<Pattern> grants) const {
        if (grants.empty()) {
            return false;
        }
        TableBuilder builder;
        builder.add_organization({organization, std::move(grants)});
        return by_table(std::move(builder)) == Reason::granted;
    }

    Judge& judge;
    const OrganizationId& organization;
    std::string_view url;
    const UrlRules& rules;
};

/// Compared in order; greater is nearer.
struct Nearness {
    // NOLINTNEXTLINE(modernize-use-nullptr): clang-tidy 14 misreads the generated comparison
    auto operator<=>(const Nearness&) const = default;

    bool same_host;
    bool same_port;
    std::ptrdiff_t shared_path_bytes;
    bool whole_path_shared;
};

Nearness nearness(const Pattern& pattern, const Url& url) {
    const std::string_view parent = url.host.substr(url.host.find('.') + 1);
    const std::string spelling = to_string(pattern);
    const std::size_t path_start = spelling.find('/', std::string_view("https://").size());
    const std::string path = spelling.substr(std::min(path_start, spelling.size()));
    const auto shared_end = std::ranges::mismatch(path, url.path).in1;
    return {.same_host = pattern.host == (pattern.wildcard ? parent : url.host),
            .same_port = pattern.any_port || pattern.port == url.port,
            .shared_path_bytes = shared_end - path.begin(),
            .whole_path_shared = shared_end == path.end()};
}

using Ranking = std::multimap<Nearness, const RegisteredPattern*, std::greater<>>;

/// Those of the URL's scheme.
Ranking nearest_first(const std::vector<RegisteredPattern>& patterns, const Pattern& origin,
                      const Url& url) {
    Ranking ranking;
    for (const RegisteredPattern& registered : patterns) {
        const std::optional<Pattern> pattern = registered.text.parse();
        if (pattern && pattern->scheme == origin.scheme) {
            ranking.emplace(nearness(*pattern, url), &registered);
        }
    }
    return ranking;
}

/// A pattern with the URL's scheme, and the same `provable_host`. An `https` URL fills in `parsed`.
std::optional<Pattern> origin_of(const Question& question, Url& parsed) {
    const Reason shape = parse_url(question.url, question.rules, parsed);
    if (shape == Reason::none) {
        Pattern origin;
        origin.host = parsed.host;
        return origin;
    }
    const std::string scheme(question.url.substr(0, question.url.find(':')));
    const bool has_host = question.url.substr(scheme.size()).starts_with("://");
    Result<Pattern> app = parse_any_pattern(scheme + (has_host ? "://app" : ":/"), Match::prefix);
    if (shape != Reason::scheme_not_https || !app || kind_of(*app) != TargetKind::app) {
        return std::nullopt;
    }
    return std::move(*app);
}

RedirectCheck check_by_domain(const Transaction& transaction, const FindBoundaries& boundaries,
                              const Question& question) {
    Url parsed;
    const std::optional<Pattern> origin = origin_of(question, parsed);
    const std::string host = origin ? provable_host(*origin) : "";
    const std::optional<Domain> domain =
        host.empty() ? std::nullopt
                     : find_covering_domain(transaction, question.organization, host);
    if (!origin || !domain) {
        return {.reason = question.by_table(TableBuilder())};
    }
    const std::vector<RegisteredPattern> patterns = select_patterns_of(transaction, domain->id);
    const Reason reason = question.by_domain(entry_of(*domain, patterns, boundaries));
    if (reason == Reason::domain_not_verified) {
        return {.reason = reason};
    }
    // The verdict does not say which pattern admitted the URL, so each is judged alone.
    for (const auto& [rank, pattern] : nearest_first(patterns, *origin, parsed)) {
        if (is_refusal(reason) ||
            !is_refusal(question.by_domain(entry_of(*domain, {*pattern}, boundaries)))) {
            return {.reason = reason, .domain = domain, .pattern = *pattern};
        }
    }
    return {.reason = reason, .domain = domain};
}

std::optional<Grant> find_admitting_grant(const std::vector<Grant>& grants,
                                          const SuffixRules& rules, const Question& question) {
    if (!question.is_granted_by(patterns_in_force(grants, rules))) {
        return std::nullopt;
    }
    const auto found = std::ranges::find_if(grants, [&](const Grant& grant) {
        return question.is_granted_by(patterns_in_force({grant}, rules));
    });
    return found == grants.end() ? std::nullopt : std::optional(*found);
}

}  // namespace

SuffixRules suffix_rules_of(const SuffixList& suffixes) {
    return {[&suffixes](const DomainName& domain) { return suffixes.boundaries(domain); },
            [&suffixes](const Pattern& pattern, const Grantee& grantee) {
                return check_grant_bounds(pattern, grantee, suffixes).has_value();
            }};
}

RedirectCheck check_redirect(const Transaction& transaction, const SuffixList& suffixes,
                             Judge& judge, const OrganizationId& organization, std::string_view url,
                             const UrlRules& rules) {
    const Question question{judge, organization, url, rules};
    const SuffixRules suffix_rules = suffix_rules_of(suffixes);
    RedirectCheck check = check_by_domain(transaction, suffix_rules.find_boundaries, question);
    if (!is_refusal(check.reason)) {
        return check;
    }
    for (const Grantee& grantee : {Grantee(organization), Grantee::everyone()}) {
        if (auto grant = find_admitting_grant(select_grants_of(transaction, grantee), suffix_rules,
                                              question)) {
            return {.reason = Reason::granted, .grant = std::move(grant)};
        }
    }
    return check;
}

}  // namespace redirect_guard
