#include "sidecar/feedback/causes.h"

#include <cstddef>
#include <utility>
#include <vector>

#include "redirect_guard/table_builder.h"
#include "sidecar/domains/pattern_rules.h"
#include "sidecar/domains/patterns.h"
#include "sidecar/domains/redirect_checks.h"
#include "sidecar/feedback/limits.h"

namespace redirect_guard {
namespace {

/// Whether the URL's destination was refused. Other faults lay in what the sample leaves out.
bool is_about_destination(Reason reason) {
    using enum Reason;
    return reason == scheme_not_https || reason == ip_address || reason == domain_not_verified ||
           reason == patterns_required || reason == no_matching_pattern ||
           reason == regex_mismatch || reason == regex_limit;
}

Diagnosis fault_of_request(Reason reason) {
    const ReasonText& text = describe(reason);
    return {RefusalCause::bad_request, FixAction::change_request,
            std::string(text.message).append(" ").append(text.hint)};
}

/// The sample's path and then its parents, spelt for a pattern.
std::vector<std::string> paths_around(std::string_view sample) {
    std::string path;
    for (const char character : sample) {
        path += character == '*' ? std::string("%2A") : std::string(1, character);
    }
    std::vector<std::string> paths;
    // A path of about the greatest length may have been cut short in its last segment.
    if (sample.size() + std::string_view("%XX").size() <= feedback_limits::max_path_bytes) {
        paths.push_back(path);
    }
    for (std::size_t slash = 0; (slash = path.rfind('/')) != std::string::npos;) {
        path.resize(slash);
        paths.push_back(path);
    }
    return paths;
}

class Inquiry {
public:
    Inquiry(const Transaction& transaction, const Services& services, Judge& judge,
            const StoredRefusal& refusal)
        : transaction_(transaction),
          services_(services),
          judge_(judge),
          refusal_(refusal),
          url_(refusal.origin + refusal.path) {}

    [[nodiscard]] Diagnosis conclude(Reason reported) const {
        const RedirectCheck sample = check(url_);
        if (is_refusal(sample.reason)) {
            return explain(sample.reason, reported);
        }
        // The sample has lost its query, and so may equal the very literal that the URL did not.
        if (!is_admitted_by_newer(sample) && check(url_ + '?').reason == reported) {
            Diagnosis diagnosis = explain(reported, reported);
            diagnosis.message +=
                " A literal pattern has this host and path, but the URL had a query or was spelt "
                "otherwise.";
            return diagnosis;
        }
        return {RefusalCause::mended, FixAction::none, "This URL is allowed now."};
    }

private:
    [[nodiscard]] RedirectCheck check(std::string_view url) const {
        return check_redirect(transaction_, services_.suffixes, judge_, refusal_.organization, url);
    }

    /// Whether the pattern or grant that admits it was added since the last refusal.
    [[nodiscard]] bool is_admitted_by_newer(const RedirectCheck& sample) const {
        return (sample.pattern && sample.pattern->created_at >= refusal_.last_at) ||
               (sample.grant && sample.grant->created_at >= refusal_.last_at);
    }

    [[nodiscard]] Diagnosis explain(Reason reason, Reason reported) const {
        const std::optional<Pattern> pattern = narrowest_pattern();
        if (!pattern) {
            return fault_of_request(reason == Reason::path_traversal ? reason : reported);
        }
        const Policy& policy = services_.policy;
        const OwnerRules rules{services_.suffixes, policy.allow_app_schemes,
                               policy.allow_idn_domains};
        if (const auto own = vet_owner_pattern(PatternText::of(*pattern), rules); !own) {
            return for_operator(*pattern, own.problem());
        }
        const std::string host = provable_host(*pattern);
        const auto domain = find_covering_domain(transaction_, refusal_.organization, host);
        if (domain && covers(domain->name, *pattern, services_.suffixes)) {
            return for_pattern(*pattern, *domain);
        }
        const Problem problem = explain_uncovered(*pattern, rules);
        const auto apex = services_.suffixes.registrable_domain(host);
        return apex && problem.reason == "domain_not_verified" ? for_domain(host, *apex)
                                                               : for_operator(*pattern, problem);
    }

    [[nodiscard]] bool is_admitted_by(const Pattern& pattern) const {
        TableBuilder builder;
        builder.add_organization({refusal_.organization, {pattern}});
        const std::string bytes = std::move(builder).finish(1);
        const Result<Table> table = Table::load(bytes);
        return table && !is_refusal(judge_.verdict(Snapshot{*table, Table()},
                                                   refusal_.organization.text(), url_, UrlRules{}));
    }

    /// With no `*`, so that a request's text cannot make it wide.
    [[nodiscard]] std::optional<Pattern> narrowest_pattern() const {
        if (refusal_.origin.find('*') != std::string::npos) {
            return std::nullopt;
        }
        for (const std::string& path : paths_around(refusal_.path)) {
            Result<Pattern> pattern =
                vet_exported_grant({refusal_.origin + path, Match::prefix, "", ""});
            if (pattern && is_admitted_by(*pattern)) {
                return std::move(*pattern);
            }
        }
        return std::nullopt;
    }

    static Diagnosis for_operator(const Pattern& pattern, const Problem& problem) {
        return {.cause = RefusalCause::needs_grant,
                .action = FixAction::ask_operator,
                .message = problem.message,
                .pattern = to_string(pattern)};
    }

    /// It never narrows the domain. One that refuses an `https` URL is narrowed already, and an
    /// app's pattern narrows none.
    static Diagnosis for_pattern(const Pattern& pattern, const Domain& domain) {
        return {.cause = RefusalCause::no_pattern,
                .action = FixAction::add_pattern,
                .message = domain.name.text() +
                           " is verified, but none of its patterns admits this URL. Add one.",
                .domain = domain.name,
                .domain_id = domain.id,
                .pattern = to_string(pattern)};
    }

    /// Looks at each name from the host up to its registrable domain.
    [[nodiscard]] Diagnosis for_domain(std::string_view host, const DomainName& apex) const {
        std::optional<Domain> claim;
        std::optional<Challenge> challenge;
        for (;; host.remove_prefix(host.find('.') + 1)) {
            const DomainName name{std::string(host)};
            claim = claim ? claim : find_domain(transaction_, refusal_.organization, name);
            challenge = challenge ? challenge : open_challenge(name);
            if (host.size() <= apex.text().size()) {
                break;
            }
        }
        Diagnosis diagnosis = claim ? for_claim(*claim) : for_unclaimed(apex);
        if (challenge) {
            const bool is_new = diagnosis.cause == RefusalCause::never_added;
            diagnosis.cause = is_new ? RefusalCause::pending : diagnosis.cause;
            diagnosis.action = FixAction::finish_challenge;
            diagnosis.message = "The challenge for " + challenge->name.text() +
                                " is not finished. Publish its TXT record, and verify it.";
            diagnosis.domain = challenge->name;
            diagnosis.challenge_id = challenge->id;
        }
        return diagnosis;
    }

    [[nodiscard]] std::optional<Challenge> open_challenge(const DomainName& name) const {
        auto challenge = find_challenge(transaction_, refusal_.organization, name);
        const bool is_open = challenge && challenge->state == ChallengeState::pending &&
                             challenge->expires_at > services_.now();
        return is_open ? std::move(challenge) : std::nullopt;
    }

    static Diagnosis for_unclaimed(const DomainName& apex) {
        return {.cause = RefusalCause::never_added,
                .action = FixAction::verify_domain,
                .message = apex.text() +
                           " is not one of the organization's domains. If it is yours, verify it.",
                .domain = apex};
    }

    static Diagnosis for_claim(const Domain& claim) {
        Diagnosis diagnosis{.cause = RefusalCause::taken_over,
                            .action = FixAction::verify_domain,
                            .message =
                                " has passed to another organization. If it is still yours, "
                                "verify it again.",
                            .domain = claim.name,
                            .domain_id = claim.id};
        if (claim.status == DomainStatus::email_only) {
            diagnosis.cause = RefusalCause::never_added;
            diagnosis.message =
                " was proved by email, which allows no redirects. Verify it by DNS.";
        } else if (claim.downgrade_reason.value_or(std::string(downgrade_reason::dns_missing)) ==
                   downgrade_reason::dns_missing) {
            diagnosis.cause = RefusalCause::downgraded;
            diagnosis.message =
                " was downgraded when its TXT record went missing. Verify it again.";
        }
        diagnosis.message.insert(0, claim.name.text());
        return diagnosis;
    }

    const Transaction& transaction_;
    const Services& services_;
    Judge& judge_;
    const StoredRefusal& refusal_;
    std::string url_;
};

}  // namespace

std::optional<Reason> refusal_reason_named(std::string_view name) {
    for (std::size_t index = 0; index < reason_count; ++index) {
        if (const auto reason = static_cast<Reason>(index); describe(reason).name == name) {
            return is_refusal(reason) ? std::optional(reason) : std::nullopt;
        }
    }
    return std::nullopt;
}

Diagnosis diagnose(const Transaction& transaction, const Services& services, Judge& judge,
                   const StoredRefusal& refusal) {
    const Reason reason = refusal_reason_named(refusal.reason).value_or(Reason::internal_error);
    // Such as `https:/acme.co`, whose sample may be spelt well.
    const bool is_misspelt =
        reason == Reason::scheme_not_https && refusal.origin.starts_with("https:");
    if (!is_about_destination(reason) || is_misspelt || refusal.origin.empty()) {
        return fault_of_request(reason);
    }
    return Inquiry(transaction, services, judge, refusal).conclude(reason);
}

}  // namespace redirect_guard
