#include <algorithm>
#include <map>
#include <regex>

#include "property.h"
#include "sample.h"
#include "url/percent.h"

// The model reads the rules straight off a list of domains, and shares no look-up with the trie.
namespace redirect_guard {
namespace {

using Domains = std::map<std::string, DomainEntry>;

struct Visit {
    std::string organization;
    std::string host;
    std::uint16_t port;
    std::string path;
};

std::vector<std::string> split(const std::string& text, const char* separators) {
    std::vector<std::string> pieces{""};
    for (const char c : text) {
        if (std::string_view(separators).find(c) != std::string_view::npos) {
            pieces.emplace_back();
        } else {
            pieces.back() += c;
        }
    }
    return pieces;
}

bool under(const std::string& host, const std::string& name) {
    return ("." + host).ends_with("." + name);
}

bool path_fits(const Pattern& rule, const std::string& path) {
    std::vector<std::string> segments = split(path.substr(1), "/");
    std::transform(segments.begin(), segments.end(), segments.begin(), percent_decode);
    if (rule.match == Match::exact || segments.size() < rule.segments.size()) {
        return segments == rule.segments;
    }
    const auto end = rule.segments.end() - (rule.segments.back().empty() ? 1 : 0);
    return std::equal(rule.segments.begin(), end, segments.begin());
}

bool fits(const Pattern& rule, const Visit& visit) {
    const std::string label = split(visit.host, ".").front();
    const std::string path = visit.path.empty() ? "/" : visit.path;
    const auto passes = [](const std::string& regex, const std::string& subject) {
        return regex.empty() || std::regex_match(subject, std::regex(regex));
    };
    return visit.host == (rule.wildcard ? label + "." : "") + rule.host &&
           visit.port == rule.port && path_fits(rule, path) &&
           passes(rule.subdomain_regex, label) && passes(rule.path_regex, percent_decode(path));
}

std::string model_code(const Domains& domains, const Visit& visit) {
    const DomainEntry* held = nullptr;
    for (const auto& [name, entry] : domains) {
        if (entry.organization.text() == visit.organization && under(visit.host, name) &&
            (held == nullptr || name.size() > held->name.text().size())) {
            held = &entry;
        }
    }
    if (held == nullptr ||
        std::any_of(held->boundaries.begin(), held->boundaries.end(), [&](const auto& boundary) {
            return under(visit.host, boundary.text()) && visit.host != held->name.text();
        })) {
        return "REDIRECT_URL_DOMAIN_NOT_VERIFIED";
    }
    const auto pieces = split(percent_decode(visit.path), "/\\");
    const bool climbs = std::any_of(pieces.begin(), pieces.end(), [](const std::string& piece) {
        return piece == ".." || piece.starts_with("..;");
    });
    const bool allowed =
        held->patterns.empty()
            ? !held->patterns_required
            : !climbs && std::any_of(held->patterns.begin(), held->patterns.end(),
                                     [&](const Pattern& rule) { return fits(rule, visit); });
    return allowed ? "" : "REDIRECT_URL_PATTERN_NOT_REGISTERED";
}

std::string any_name() {
    return any_of({"a.co", "aa.co", "x.a.co", "a.co.uk"});
}

std::string any_subdomain() {
    return any_run(2, {"x.", "x.", "y.", "xy."});
}

std::string any_path() {
    return any_run(
        3, {"/a", "/a", "/a", "/", "/ab", "/b", "/c", "/d", "/e", "/%61", "/a%2Fb", "/%25"});
}

DomainEntry any_domain() {
    DomainEntry entry = domain(any_name(), {}, any_of({"one", "one", "two"}));
    entry.patterns_required = any_below(4) == 0;
    for (int count = any_below(3) * any_below(25); count > 0; --count) {
        const std::string star = any_of({"", "", "*."});
        entry.patterns.push_back(pattern("https://" + star + any_subdomain() + entry.name.text() +
                                             any_of({"", "", "", ":8443"}) + any_path(),
                                         any_below(3) == 0 ? Match::exact : Match::prefix,
                                         star.empty() ? "" : any_of({"", "", "x+"}),
                                         any_of({"", "", "", "", "/a.*b"})));
    }
    if (any_below(5) == 0) {
        entry.boundaries.emplace_back(any_subdomain() + entry.name.text());
    }
    return entry;
}

/// Changes some domains, and returns the table of those changes.
std::string change(Domains& domains, Version version) {
    std::map<std::string, bool> touched;
    for (int count = any_below(4); count > 0; --count) {
        const DomainEntry entry = any_domain();
        const std::string& name = entry.name.text();
        touched[name] = any_below(4) != 0;
        domains.erase(name);
        if (touched[name]) {
            domains[name] = entry;
        }
    }
    TableBuilder builder;
    for (const auto& [name, present] : touched) {
        present ? builder.add_domain(domains[name]) : builder.remove_domain(DomainName(name));
    }
    return std::move(builder).finish(version, version - 1);
}

TEST(Trie, AgreesWithTheModelThroughUpdatesAndFolds) {
    std::map<Reason, int> seen;
    expect_property(150, [&seen] {
        Domains domains;
        Judge judge;
        std::string base = TableBuilder(7).finish(1);
        std::string overlay = TableBuilder(7).finish(1, 1);
        for (Version version = 2; version < 10; version += 2) {
            const std::string first = change(domains, version);
            const std::string second = change(domains, version + 1);
            overlay =
                merge(*Table::load(overlay), std::array{*Table::load(first), *Table::load(second)});
            if (any_below(3) == 0) {
                base = merge(*Table::load(base), std::array{*Table::load(overlay)});
                overlay = TableBuilder(7).finish(version + 1, version + 1);
            }
            const Snapshot snapshot{*Table::load(base), *Table::load(overlay)};
            RC_ASSERT(snapshot.overlay.version() == version + 1);
            for (int count = 0; count < 40; ++count) {
                const Visit visit{any_of({"one", "one", "two"}), any_subdomain() + any_name(),
                                  static_cast<std::uint16_t>(any_below(4) == 0 ? 8443 : 443),
                                  any_path() + any_of({"", "", "", "", "/..", "/%2e.%5Ca", "/..;",
                                                       "/..a", "/%"})};
                const std::string url =
                    "https://" + visit.host + (visit.port == 443 ? "" : ":8443") + visit.path;
                const Reason reason = judge.verdict(snapshot, visit.organization, url);
                ++seen[reason];
                RC_LOG() << visit.organization << " " << url << "\n";
                RC_ASSERT(std::string(describe(reason).code) == model_code(domains, visit));
            }
        }
    });
    for (const Reason reason :
         {Reason::domain_verified, Reason::pattern_matched, Reason::domain_not_verified,
          Reason::patterns_required, Reason::no_matching_pattern, Reason::path_traversal,
          Reason::regex_mismatch}) {
        EXPECT_GT(seen[reason], 50) << reason;
    }
}

}  // namespace
}  // namespace redirect_guard
