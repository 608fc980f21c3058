#include "sidecar/import/triage.h"

#include <map>
#include <set>
#include <utility>

#include "sidecar/base/text.h"
#include "sidecar/domains/apex.h"
#include "sidecar/domains/international.h"
#include "sidecar/domains/pattern_rules.h"
#include "sidecar/domains/patterns.h"
#include "sidecar/domains/reserved_names.h"
#include "sidecar/import/corrections.h"
#include "sidecar/import/limits.h"

namespace redirect_guard {
namespace {

struct Placement {
    Remedy remedy;
    std::string text;
    std::string domain{};
};

/// A URL on its way to a line of the report.
struct Candidate {
    Advice advice;
    PatternText text{};
    /// Set if the text parses, as it is or corrected, and so still has to be placed.
    std::optional<Pattern> pattern{};
    /// Why it is wrong as entered; empty if it is not.
    std::string fault{};
};

/// What other products let stand in a list of redirect URIs.
std::optional<Placement> place_shorthand(const std::string& text) {
    if (text == "+" || text == "-") {
        return Placement{Remedy::correction,
                         "This is Keycloak's shorthand for a client's other URIs, or for none. It "
                         "needs no row."};
    }
    if (text.starts_with('/') && !text.starts_with("//")) {
        return Placement{Remedy::setting,
                         "A path on the same site needs redirect_guard_relative, and no pattern. "
                         "If it follows a client's root URL, write that before it instead."};
    }
    return std::nullopt;
}

std::optional<std::string> explain_placeholder(const std::string& text) {
    if (text.find_first_not_of('*') == std::string::npos) {
        return "This admits every URL. Ask the organization which ones it uses.";
    }
    if (text.find_first_of("{}") < text.find_first_of("?#")) {
        return "Replace the placeholder in braces with what it stands for.";
    }
    return std::nullopt;
}

void drop_pattern(BareRow& row) {
    row.pattern = row.match = row.subdomain_regex = row.path_regex = "";
}

class Triage {
public:
    Triage(const Transaction& transaction, const ImportRules& rules)
        : transaction_(transaction), rules_(rules) {}

    void add(const TriedRow& tried) {
        const BareRow row = tried.bare.value_or(BareRow());
        const Advice advice{.line = tried.line, .entered = row.pattern, .row = row};
        const Result<Match> match = parse_match_cell(row.match);
        if (tried.problem && (!tried.bare || !tried.problem->message.starts_with("pattern: "))) {
            candidates_.push_back({.advice = advice, .fault = tried.problem->message});
            return;
        }
        const std::vector<std::string> urls = split_joined_urls(row.pattern);
        for (const std::string& url : urls) {
            Candidate candidate{advice, {url, *match, row.subdomain_regex, row.path_regex}};
            candidate.advice.row.pattern = url;
            candidate.advice.is_further = &url != urls.data();
            if (url != row.pattern) {
                candidate.advice.entered = url;
                candidate.fault = "The cell is a list, and each URL needs a row of its own. ";
            }
            read(candidate);
            if (candidate.fault.empty() && tried.problem && is_held(candidate)) {
                candidate.fault = tried.problem->reason == "domain_not_verified"
                                      ? "Move the row below the one that adds its domain. "
                                      : tried.problem->message + ' ';
            }
            candidates_.push_back(std::move(candidate));
        }
    }

    std::vector<Advice> finish() {
        std::vector<Advice> report;
        for (Candidate& candidate : candidates_) {
            Advice& advice = candidate.advice;
            if (candidate.pattern) {
                settle(advice, place(candidate));
            }
            advice.remedy = candidate.fault.empty() ? advice.remedy : Remedy::correction;
            advice.text = std::string(trim_blanks(candidate.fault + advice.text));
            report.push_back(std::move(advice));
        }
        return report;
    }

private:
    static OrganizationId organization_of(const Candidate& candidate) {
        return OrganizationId(candidate.advice.row.organization_id);
    }

    static void settle(Advice& advice, Placement placement) {
        advice.remedy = placement.remedy;
        advice.text = std::move(placement.text);
        advice.domain = std::move(placement.domain);
        advice.is_grant = placement.remedy == Remedy::grant;
        if (placement.remedy == Remedy::setting) {
            drop_pattern(advice.row);
        }
    }

    /// Parses the text, corrected if need be, and notes who uses it.
    void read(Candidate& candidate) {
        Advice& advice = candidate.advice;
        if (auto placement = place_shorthand(candidate.text.pattern)) {
            settle(advice, std::move(*placement));
            drop_pattern(advice.row);
            return;
        }
        if (auto explanation = explain_placeholder(candidate.text.pattern)) {
            candidate.fault += *explanation;
            return;
        }
        const std::optional<Correction> fix = correct_pattern(candidate.text);
        if (fix && parse_any_pattern(fix->text.pattern, fix->text.match)) {
            candidate.fault += fix->explanation;
            advice.row.pattern = fix->text.pattern;
            if (fix->text.match != candidate.text.match) {
                advice.row.match = to_string(fix->text.match);
            }
            candidate.text = fix->text;
        }
        Result<Pattern> pattern = parse_any_pattern(candidate.text.pattern, candidate.text.match);
        if (!pattern) {
            candidate.fault += pattern.problem().message;
            return;
        }
        candidate.pattern = std::move(*pattern);
        if (kind_of(*candidate.pattern) == TargetKind::https_name) {
            users_of_pattern_[to_string(*candidate.pattern)].insert(organization_of(candidate));
            if (const auto apex = apex_for(candidate)) {
                users_of_domain_[*apex].insert(organization_of(candidate));
            }
        }
    }

    [[nodiscard]] bool is_held(const Candidate& candidate) const {
        return candidate.pattern && held_for(candidate) &&
               (rules_.allow_app_schemes || kind_of(*candidate.pattern) != TargetKind::app);
    }

    [[nodiscard]] bool suits_owner(const Candidate& candidate) const {
        return static_cast<bool>(vet_owner_pattern(candidate.text, {rules_.suffixes, true, true}));
    }

    /// The domain that would cover the pattern, if public DNS could prove one.
    [[nodiscard]] std::optional<DomainName> apex_for(const Candidate& candidate) const {
        const std::string host(provable_host(*candidate.pattern));
        const Result<DomainName> apex = reduce_to_apex(host, rules_.suffixes, Idn::allowed);
        const bool covered = apex && !is_private_name(host) && !check_served_by_dns(host) &&
                             suits_owner(candidate) &&
                             covers(*apex, *candidate.pattern, rules_.suffixes);
        return covered ? std::optional(*apex) : std::nullopt;
    }

    [[nodiscard]] std::optional<DomainName> held_for(const Candidate& candidate) const {
        const auto domain = suits_owner(candidate)
                                ? find_covering_domain(transaction_, organization_of(candidate),
                                                       provable_host(*candidate.pattern))
                                : std::nullopt;
        return domain && covers(domain->name, *candidate.pattern, rules_.suffixes)
                   ? std::optional(domain->name)
                   : std::nullopt;
    }

    [[nodiscard]] Placement place(const Candidate& candidate) const {
        const TargetKind kind = kind_of(*candidate.pattern);
        if (kind == TargetKind::app) {
            return place_app(candidate);
        }
        if (const auto held = held_for(candidate)) {
            return {Remedy::nothing, "The organization holds " + held->text() + '.'};
        }
        if (is_loopback(*candidate.pattern)) {
            return {Remedy::setting,
                    "The user's own machine needs redirect_guard_loopback, and no pattern."};
        }
        if (kind != TargetKind::https_name) {
            return as_grant(
                candidate,
                kind == TargetKind::address
                    ? "DNS cannot prove an IP address."
                    : "Only a grant allows http. If the site has https, write that instead.");
        }
        const auto apex = apex_for(candidate);
        return apex ? place_on(*apex, candidate)
                    : as_grant(candidate, "No domain that public DNS can prove covers it.");
    }

    [[nodiscard]] Placement place_on(const DomainName& apex, const Candidate& candidate) const {
        const std::string& name = apex.text();
        if (const auto holder = find_active_domain(transaction_, apex)) {
            return as_grant(candidate, name + " is held by " + holder->organization.text() + '.');
        }
        const auto known = find_domain(transaction_, organization_of(candidate), apex);
        if (known && known->status == DomainStatus::downgraded) {
            return {Remedy::domain, name + " is downgraded. Have its owner verify it again.", name};
        }
        if (const std::size_t users = users_of_domain_.at(apex).size(); users > 1) {
            return as_grant(candidate, std::to_string(users) + " organizations use " + name +
                                           ", and only one can hold it. Make it the domain of its "
                                           "owner's rows, if one of them owns it.");
        }
        const bool needs_switch = is_international(name) && !rules_.allow_idn_domains;
        return {Remedy::domain,
                "Import " + name +
                    " if the organization owns all of it, or else make this a grant." +
                    (needs_switch ? " It is international, and so needs allow_idn_domains." : ""),
                name};
    }

    /// Many schemes only look like a domain in reverse, so it counts only if the organization uses
    /// it.
    [[nodiscard]] Placement place_app(const Candidate& candidate) const {
        const auto held = held_for(candidate);
        const auto apex = apex_for(candidate);
        const auto users = apex ? users_of_domain_.find(*apex) : users_of_domain_.end();
        const bool wanted = users != users_of_domain_.end() &&
                            users->second == std::set{organization_of(candidate)} &&
                            !find_active_domain(transaction_, *apex);
        if (!held && !wanted) {
            return as_grant(candidate,
                            "The app's scheme is no domain of the organization in reverse.");
        }
        if (!rules_.allow_app_schemes) {
            return as_grant(candidate, "With allow_app_schemes, it could be a pattern on " +
                                           (held ? held : apex)->text() + " instead.");
        }
        return held ? Placement{Remedy::nothing, "The organization holds " + held->text() + '.'}
                    : place_on(*apex, candidate);
    }

    [[nodiscard]] Placement as_grant(const Candidate& candidate, std::string why) const {
        const Grantee grantee(organization_of(candidate));
        if (const auto grant = vet_grant(candidate.text, grantee, rules_.suffixes); !grant) {
            return {Remedy::correction, grant.problem().message};
        }
        for (const std::string& warning :
             grant_warnings(candidate.text, grantee, rules_.suffixes)) {
            why += ' ' + warning;
        }
        const auto users = users_of_pattern_.find(to_string(*candidate.pattern));
        if (users != users_of_pattern_.end() &&
            users->second.size() >= min_users_of_common_pattern &&
            vet_grant(candidate.text, Grantee::everyone(), rules_.suffixes)) {
            why += ' ' + std::to_string(users->second.size()) +
                   " have this very pattern: one grant to everyone would do.";
        }
        return {Remedy::grant, std::move(why)};
    }

    const Transaction& transaction_;
    const ImportRules& rules_;
    std::vector<Candidate> candidates_;
    std::map<DomainName, std::set<OrganizationId>> users_of_domain_;
    std::map<std::string, std::set<OrganizationId>> users_of_pattern_;
};

}  // namespace

std::vector<Advice> triage(const std::vector<TriedRow>& rows, const Transaction& transaction,
                           const ImportRules& rules) {
    Triage triage(transaction, rules);
    for (const TriedRow& row : rows) {
        triage.add(row);
    }
    return triage.finish();
}

}  // namespace redirect_guard
