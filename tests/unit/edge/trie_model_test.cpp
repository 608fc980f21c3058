#include <algorithm>
#include <map>
#include <regex>

#include "property.h"
#include "sample.h"
#include "url/percent.h"

// The model reads the rules straight off lists of patterns, and shares no look-up with the trie.
namespace redirect_guard {
namespace {

struct World {
    std::map<std::string, DomainEntry> domains;
    /// By organization. Those to everyone are under the empty name.
    std::map<std::string, std::vector<Pattern>> grants;
};

struct Visit {
    std::string organization;
    std::string scheme;
    std::string host;
    /// With its colon, or empty.
    std::string port;
    std::string path;

    [[nodiscard]] std::string url() const { return scheme + host + port + path; }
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

bool climbs(const std::string& path) {
    return std::ranges::any_of(split(percent_decode(path), "/\\"), [](const std::string& piece) {
        return piece == ".." || piece.starts_with("..;");
    });
}

bool path_fits(const Pattern& rule, const std::string& path) {
    std::vector<std::string> segments = split(path.substr(1), "/");
    std::transform(segments.begin(), segments.end(), segments.begin(), percent_decode);
    if (rule.match == Match::exact || segments.size() < rule.segments.size()) {
        return segments == rule.segments;
    }
    const std::string& last = rule.segments.back();
    const std::string& found = segments[rule.segments.size() - 1];
    return std::equal(rule.segments.begin(), rule.segments.end() - 1, segments.begin()) &&
           (rule.any_ending || last.empty() ? found.starts_with(last) : found == last);
}

bool port_fits(const Pattern& rule, const Visit& visit) {
    const int implied = visit.scheme == "https://" ? 443 : visit.scheme == "http://" ? 80 : 0;
    return rule.any_port ||
           rule.port == (visit.port.empty() ? implied : std::stoi(visit.port.substr(1)));
}

bool fits(const Pattern& rule, const Visit& visit) {
    if (rule.match == Match::literal) {
        return rule.literal == visit.url();
    }
    const std::string label = split(visit.host, ".").front();
    const std::string path = visit.path.empty() ? "/" : visit.path;
    const auto passes = [](const std::string& regex, const std::string& subject) {
        return regex.empty() || std::regex_match(subject, std::regex(regex));
    };
    return visit.scheme == rule.scheme &&
           visit.host == (rule.wildcard ? label + "." : "") + rule.host && port_fits(rule, visit) &&
           path_fits(rule, path) && !climbs(path) &&
           (!rule.wildcard || passes(rule.label_prefix + ".+" + rule.label_suffix, label)) &&
           passes(rule.subdomain_regex, label) && passes(rule.path_regex, percent_decode(path));
}

bool any_fits(const std::vector<Pattern>& rules, const Visit& visit) {
    return std::ranges::any_of(rules, [&](const Pattern& rule) { return fits(rule, visit); });
}

std::string reversed(const std::string& name) {
    std::string text;
    for (const std::string& label : split(name, ".")) {
        text.insert(0, text.empty() ? label : label + ".");
    }
    return text;
}

const DomainEntry* covering(const World& world, const std::string& holder,
                            const std::string& host) {
    const DomainEntry* held = nullptr;
    for (const auto& [name, entry] : world.domains) {
        if (entry.organization.text() == holder && under(host, name) &&
            (held == nullptr || name.size() > held->name.text().size())) {
            held = &entry;
        }
    }
    const auto excludes = [&](const DomainName& boundary) {
        return under(host, boundary.text()) && host != held->name.text();
    };
    return held == nullptr || std::ranges::any_of(held->boundaries, excludes) ? nullptr : held;
}

std::string code_by_domain(const World& world, const Visit& visit) {
    if (visit.scheme != "https://") {
        const DomainEntry* held =
            covering(world, visit.organization, reversed(split(visit.scheme, ":").front()));
        return held != nullptr && any_fits(held->patterns, visit) ? "" : "INVALID_REDIRECT_URL";
    }
    const DomainEntry* held = covering(world, visit.organization, visit.host);
    if (held == nullptr) {
        return "REDIRECT_URL_DOMAIN_NOT_VERIFIED";
    }
    const bool narrowed = held->patterns_required ||
                          std::ranges::count(held->patterns, "https://", &Pattern::scheme) != 0;
    return !narrowed || any_fits(held->patterns, visit) ? ""
                                                        : "REDIRECT_URL_PATTERN_NOT_REGISTERED";
}

std::string model_code(World& world, const Visit& visit) {
    return any_fits(world.grants[visit.organization], visit) || any_fits(world.grants[""], visit)
               ? ""
               : code_by_domain(world, visit);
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

/// A URL on that name, or else of an app whose scheme is that name in reverse.
Visit any_place(const std::string& scheme, const std::string& name) {
    const std::string holder = any_of({"one", "one", "two"});
    if (scheme.empty()) {
        return {holder, reversed(name) + ":", "", "", "/a" + any_path()};
    }
    return {holder, scheme, any_subdomain() + name, any_of({"", "", "", ":8443", ":443"}),
            any_path()};
}

Pattern any_pattern(const std::string& scheme, const std::string& name) {
    Visit place = any_place(scheme, name);
    if (any_below(8) == 0) {
        return pattern(place.url(), Match::literal);
    }
    const bool web = scheme.starts_with("http");
    const std::string star = web ? any_of({"", "", "", "*.", "*.", "x*.", "*y.", "x*y."}) : "";
    place.host.insert(0, star);
    place.port = !scheme.empty() && any_below(6) == 0 ? ":*" : place.port;
    place.path += !place.path.empty() && any_below(5) == 0 ? "*" : "";
    return pattern(place.url(), any_below(3) == 0 ? Match::exact : Match::prefix,
                   star.empty() ? "" : any_of({"", "", "x+"}), any_of({"", "", "", "", "/a.*b"}));
}

std::string any_scheme() {
    return any_of({"https://", "https://", "https://", "https://", "http://", "acme://", ""});
}

DomainEntry any_domain() {
    DomainEntry entry = domain(any_name(), {}, any_of({"one", "one", "two"}));
    entry.patterns_required = any_below(4) == 0;
    for (int count = any_below(3) * any_below(25); count > 0; --count) {
        entry.patterns.push_back(any_pattern("https://", entry.name.text()));
    }
    for (int count = any_below(3); count > 0; --count) {
        entry.patterns.push_back(any_pattern("", entry.name.text()));
    }
    if (any_below(5) == 0) {
        entry.boundaries.emplace_back(any_subdomain() + entry.name.text());
    }
    return entry;
}

void change_grants(World& world, const std::string& grantee, TableBuilder& builder) {
    std::vector<Pattern>& grants = world.grants[grantee] = {};
    for (int count = any_below(2) * any_below(25); count > 0; --count) {
        const std::string scheme = any_scheme();
        grants.push_back(any_pattern(scheme, any_name()));
    }
    if (grantee.empty()) {
        builder.set_common_grants(grants);
    } else if (grants.empty()) {
        builder.remove_organization(OrganizationId(grantee));
    } else {
        builder.add_organization({OrganizationId(grantee), grants});
    }
}

/// Changes some domains and grants, and returns the table of those changes.
std::string change(World& world, Version version) {
    std::map<std::string, bool> touched;
    for (int count = any_below(4); count > 0; --count) {
        const DomainEntry entry = any_domain();
        const std::string& name = entry.name.text();
        touched[name] = any_below(4) != 0;
        world.domains.erase(name);
        if (touched[name]) {
            world.domains[name] = entry;
        }
    }
    TableBuilder builder;
    for (const auto& [name, present] : touched) {
        present ? builder.add_domain(world.domains[name]) : builder.remove_domain(DomainName(name));
    }
    change_grants(world, any_of({"one", "two", ""}), builder);
    return std::move(builder).finish(version, version - 1);
}

TEST(Trie, AgreesWithTheModelThroughUpdatesAndFolds) {
    std::map<Reason, int> seen;
    expect_property(150, [&seen] {
        World world;
        Judge judge;
        std::string base = TableBuilder(7).finish(1);
        std::string overlay = TableBuilder(7).finish(1, 1);
        for (Version version = 2; version < 10; version += 2) {
            const std::string first = change(world, version);
            const std::string second = change(world, version + 1);
            overlay =
                merge(*Table::load(overlay), std::array{*Table::load(first), *Table::load(second)});
            if (any_below(3) == 0) {
                base = merge(*Table::load(base), std::array{*Table::load(overlay)});
                overlay = TableBuilder(7).finish(version + 1, version + 1);
            }
            const Snapshot snapshot{*Table::load(base), *Table::load(overlay)};
            RC_ASSERT(snapshot.overlay.version() == version + 1);
            for (int count = 0; count < 40; ++count) {
                const std::string scheme = any_scheme();
                Visit visit = any_place(scheme, any_name());
                visit.path += any_of({"", "", "", "", "/..", "/%2e.%5Ca", "/..;", "/..a", "/%"});
                const std::string url = visit.url();
                const Reason reason = judge.verdict(snapshot, visit.organization, url);
                ++seen[reason];
                RC_LOG() << visit.organization << " " << url << "\n";
                RC_ASSERT(std::string(describe(reason).code) == model_code(world, visit));
            }
        }
    });
    for (const Reason reason :
         {Reason::domain_verified, Reason::pattern_matched, Reason::domain_not_verified,
          Reason::patterns_required, Reason::no_matching_pattern, Reason::path_traversal,
          Reason::regex_mismatch, Reason::granted, Reason::scheme_not_https}) {
        EXPECT_GT(seen[reason], 50) << reason;
    }
}

}  // namespace
}  // namespace redirect_guard
