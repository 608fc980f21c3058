#include "sidecar/domains/pattern_rules.h"

#include <utility>

#include "redirect_guard/verdict.h"
#include "sidecar/base/errors.h"
#include "sidecar/domains/apex.h"
#include "sidecar/domains/limits.h"
#include "sidecar/domains/reserved_names.h"
#include "sidecar/operations/input.h"

namespace redirect_guard {
namespace {

/// What holds for patterns and grants alike.
Result<Pattern> vet_spelling(const PatternText& text, JoinedUrls joined) {
    Result<Pattern> pattern = parse_any_pattern(text.pattern, text.match);
    if (joined == JoinedUrls::refused) {
        // The normal spelling is what is stored, and it decodes a %2C.
        for (const std::string& spelling : {text.pattern, pattern ? to_string(*pattern) : ""}) {
            if (std::optional<Problem> problem = check_single_url(spelling)) {
                return *problem;
            }
        }
    }
    if (!pattern) {
        return pattern;
    }
    if (has_control_character(text.subdomain_regex) || has_control_character(text.path_regex)) {
        return bad_input("control_character",
                         "A regex must not hold control characters; write them as \\xNN.");
    }
    pattern->subdomain_regex = text.subdomain_regex;
    pattern->path_regex = text.path_regex;
    if (std::optional<Problem> problem = check_regexes(*pattern)) {
        return *problem;
    }
    return pattern;
}

Problem loopback_problem() {
    return bad_input("loopback",
                     "Loopback is the operator's switch, and needs no pattern. Ask the operator to "
                     "turn on redirect_guard_loopback.");
}

std::optional<Problem> check_app_scheme(const Pattern& pattern, const OwnerRules& rules) {
    const std::string host = provable_host(pattern);
    if (host.empty() || !rules.suffixes.registrable_domain(host)) {
        return bad_input("scheme_not_https",
                         "This app's scheme is no domain in reverse, so DNS cannot prove whose it "
                         "is. Ask the operator for a grant.");
    }
    if (!rules.allow_app_schemes) {
        return bad_input("app_schemes_disabled",
                         "Owners may not register an app's scheme here. Ask the operator for a "
                         "grant, or to set allow_app_schemes.");
    }
    return std::nullopt;
}

std::optional<Problem> check_owner_kind(const Pattern& pattern, const OwnerRules& rules) {
    const TargetKind kind = kind_of(pattern);
    if (kind == TargetKind::https_name) {
        return std::nullopt;
    }
    if (kind == TargetKind::app) {
        return check_app_scheme(pattern, rules);
    }
    if (is_loopback(pattern)) {
        return loopback_problem();
    }
    if (kind == TargetKind::address) {
        return bad_input("ip_address",
                         "DNS cannot prove an IP address. Use a name under a verified domain, or "
                         "ask the operator for a grant.");
    }
    return bad_input("scheme_not_https",
                     "Only a grant allows http. Write https://, or ask the operator for a grant.");
}

/// What would refuse a challenge for the host's domain.
std::optional<Problem> check_provable(const std::string& host, const OwnerRules& rules) {
    if (std::optional<Problem> problem = check_served_by_dns(host)) {
        return problem;
    }
    const DomainName name = rules.suffixes.registrable_domain(host).value_or(DomainName(host));
    const Result<DomainName> apex = reduce_to_apex(
        name.text(), rules.suffixes, rules.allow_idn_domains ? Idn::allowed : Idn::refused);
    return apex ? std::nullopt : std::optional(apex.problem());
}

/// Whether the `*` stands for names that anyone can register.
bool is_star_under_suffix(const Pattern& pattern, const SuffixList& suffixes) {
    return pattern.wildcard && !suffixes.registrable_domain(pattern.host);
}

Problem open_wildcard_problem(const Pattern& pattern) {
    return bad_input(
        "open_wildcard",
        "A * directly under ." + pattern.host +
            " would admit other people's domains. Put it under one domain, as in *.example." +
            pattern.host + '.');
}

}  // namespace

Result<Match> parse_match(std::string_view text) {
    for (const Match match : {Match::prefix, Match::exact, Match::literal}) {
        if (text == to_string(match)) {
            return match;
        }
    }
    return bad_input("unknown_match", "It must be prefix, exact or literal.");
}

Result<Pattern> vet_owner_pattern(const PatternText& text, const OwnerRules& rules,
                                  JoinedUrls joined) {
    Result<Pattern> pattern = vet_spelling(text, joined);
    if (auto problem = pattern ? check_owner_kind(*pattern, rules) : std::nullopt) {
        return *problem;
    }
    return pattern;
}

Problem explain_uncovered(const Pattern& pattern, const OwnerRules& rules) {
    const std::string host = provable_host(pattern);
    if (is_loopback(pattern)) {
        return bad_input("unprovable_host", loopback_problem().message);
    }
    if (is_star_under_suffix(pattern, rules.suffixes)) {
        const Problem cause =
            rules.suffixes.is_provider_suffix(host)
                ? bad_input("shared_suffix",
                            "Anyone can have a name under " + host +
                                ". Prove one name, or ask the operator for a grant.")
                : open_wildcard_problem(pattern);
        // Clients expect DOMAIN_NOT_FOUND for `*.com`, and INVALID_PATTERN for `*acme.com`.
        const bool whole_label = pattern.label_prefix.empty() && pattern.label_suffix.empty();
        return whole_label ? bad_input("unprovable_host", cause.message) : cause;
    }
    if (std::optional<Problem> problem = check_provable(host, rules)) {
        return bad_input("unprovable_host", std::move(problem->message));
    }
    return bad_input(
        "domain_not_verified",
        "No active domain of the organization covers " + host +
            (kind_of(pattern) == TargetKind::app ? ", which is the scheme in reverse." : "."));
}

Result<Pattern> vet_exported_grant(const PatternText& text) {
    return vet_spelling(text, JoinedUrls::refused);
}

Result<Pattern> vet_grant(const PatternText& text, const Grantee& grantee,
                          const SuffixList& suffixes) {
    Result<Pattern> pattern = vet_exported_grant(text);
    if (auto problem = pattern ? check_grant_bounds(*pattern, grantee, suffixes) : std::nullopt) {
        return *problem;
    }
    return pattern;
}

std::optional<Problem> check_grant_bounds(const Pattern& pattern, const Grantee& grantee,
                                          const SuffixList& suffixes) {
    if (!is_star_under_suffix(pattern, suffixes)) {
        return std::nullopt;
    }
    if (is_loopback(pattern)) {
        return bad_input(
            "loopback",
            "For every name under localhost, turn on redirect_guard_loopback. A grant names one.");
    }
    if (!suffixes.is_provider_suffix(pattern.host)) {
        return open_wildcard_problem(pattern);
    }
    const std::string cause = "Anyone can have a name under " + pattern.host + ". ";
    if ((pattern.label_prefix + pattern.label_suffix).find_first_not_of("-_") ==
        std::string::npos) {
        return bad_input("shared_suffix", cause + "Give the * a prefix or a suffix, as in *-acme." +
                                              pattern.host + '.');
    }
    if (grantee.is_everyone()) {
        return bad_input("shared_suffix", cause + "Grant a * there to one organization only.");
    }
    return std::nullopt;
}

std::optional<Problem> check_grant_note(std::string_view note) {
    return note.empty() ? std::nullopt : check_line(note, "A note", max_grant_note_bytes);
}

std::optional<Problem> check_room_for_grant(const GrantCount& count, const Pattern& pattern) {
    if (count.all >= max_grants_per_grantee) {
        return bad_input("too_many_grants",
                         "The limit is " + std::to_string(max_grants_per_grantee) +
                             " grants to one organization, and as many to everyone.");
    }
    const bool has_regex = !pattern.subdomain_regex.empty() || !pattern.path_regex.empty();
    if (has_regex && std::cmp_greater_equal(count.with_regex, max_regex_patterns_per_domain)) {
        return bad_input(
            "too_many_regexes",
            "At most " + std::to_string(max_regex_patterns_per_domain) +
                " grants to one organization may have a regex, and as many to everyone.");
    }
    return std::nullopt;
}

std::vector<std::string> pattern_warnings(const PatternText& text) {
    if (check_single_url(text.pattern)) {
        return {
            "This is several URLs in one. It matches none of them, and still narrows its domain. "
            "Add them one at a time, then delete it."};
    }
    if (text.match == Match::exact && text.pattern.ends_with('*')) {
        if (const auto pattern = text.parse(); pattern && pattern->match != Match::exact) {
            return {"The final * admits any ending, so this matches by prefix."};
        }
    }
    return {};
}

std::vector<std::string> grant_warnings(const PatternText& text, const Grantee& grantee,
                                        const SuffixList& suffixes) {
    std::vector<std::string> warnings = pattern_warnings(text);
    const std::optional<Pattern> pattern = text.parse();
    if (!pattern) {
        warnings.emplace_back(
            "This grant is suspended, since its pattern can no longer be granted.");
    } else if (const auto problem = check_grant_bounds(*pattern, grantee, suffixes)) {
        warnings.push_back(
            "This grant is suspended, since the public suffix list now makes it open-ended. " +
            problem->message);
    } else if (is_star_under_suffix(*pattern, suffixes)) {
        warnings.push_back("Strangers can take names under " + pattern->host +
                           " that match this, and would then receive its redirects.");
    }
    return warnings;
}

}  // namespace redirect_guard
