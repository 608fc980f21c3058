#include "sidecar/domains/redirect_checks.h"

#include <algorithm>
#include <map>
#include <stdexcept>

namespace redirect_guard {
namespace {

Reason verdict_on(const DomainEntry& entry, Judge& judge, std::string_view url) {
    TableBuilder builder;
    builder.add_domain(entry);
    const std::string bytes = std::move(builder).finish(1);
    const Result<Table> table = Table::load(bytes);
    if (!table) {
        throw std::logic_error(table.problem().message);
    }
    return judge.verdict(Snapshot{*table, Table()}, entry.organization.text(), url);
}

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
            .same_port = pattern.port == url.port,
            .shared_path_bytes = shared_end - path.begin(),
            .whole_path_shared = shared_end == path.end()};
}

using Ranking = std::multimap<Nearness, const RegisteredPattern*, std::greater<>>;

Ranking nearest_first(const std::vector<RegisteredPattern>& patterns, const Url& url) {
    Ranking ranking;
    for (const RegisteredPattern& registered : patterns) {
        if (const std::optional<Pattern> pattern = registered.text.parse()) {
            ranking.emplace(nearness(*pattern, url), &registered);
        }
    }
    return ranking;
}

}  // namespace

RedirectCheck check_redirect(const Transaction& transaction, const SuffixList& suffixes,
                             Judge& judge, const OrganizationId& organization, std::string_view url,
                             Loopback loopback) {
    Url parsed;
    const bool well_formed = parse_url(url, loopback, parsed) == Reason::none;
    const std::optional<Domain> domain =
        well_formed ? find_covering_domain(transaction, organization, parsed.host) : std::nullopt;
    if (!domain) {
        return {.reason = judge.verdict(Snapshot{}, organization.text(), url, loopback)};
    }
    const FindBoundaries boundaries = boundaries_in(suffixes);
    const std::vector<RegisteredPattern> patterns = select_patterns_of(transaction, domain->id);
    const Reason reason = verdict_on(entry_of(*domain, patterns, boundaries), judge, url);
    if (reason == Reason::domain_not_verified) {
        return {.reason = reason};
    }
    // The verdict does not say which pattern admitted the URL, so each is judged alone.
    for (const auto& [rank, pattern] : nearest_first(patterns, parsed)) {
        if (is_refusal(reason) ||
            !is_refusal(verdict_on(entry_of(*domain, {*pattern}, boundaries), judge, url))) {
            return {.reason = reason, .domain = domain, .pattern = *pattern};
        }
    }
    return {.reason = reason, .domain = domain};
}

}  // namespace redirect_guard
