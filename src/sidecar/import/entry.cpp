#include "sidecar/import/entry.h"

#include <strings.h>

#include <algorithm>
#include <initializer_list>
#include <utility>

#include "sidecar/accounts/input.h"
#include "sidecar/base/text.h"
#include "sidecar/config/values.h"
#include "sidecar/domains/apex.h"
#include "sidecar/domains/pattern_rules.h"
#include "sidecar/domains/patterns.h"
#include "sidecar/domains/proof.h"
#include "sidecar/domains/recheck_rule.h"
#include "sidecar/domains/subdomain_claims.h"
#include "sidecar/import/limits.h"
#include "sidecar/import/times.h"

namespace redirect_guard {
namespace {

/// Takes a row's cells one after another, and keeps the first problem.
class Findings {
public:
    template <typename Value>
    Value take(std::string_view column, Result<Value> result) {
        if (!result) {
            refuse(column, result.problem());
            return Value();
        }
        return std::move(*result);
    }

    void refuse(std::string_view column, const Problem& problem) {
        if (!first_) {
            first_ = {problem.reason, std::string(column) + ": " + problem.message};
        }
    }

    [[nodiscard]] const std::optional<Problem>& first() const { return first_; }

private:
    std::optional<Problem> first_;
};

template <typename Value>
using Words = std::initializer_list<std::pair<const char*, Value>>;

/// An empty cell means the first word.
template <typename Value>
Result<Value> parse_word(const std::string& text, Words<Value> words) {
    std::string known;
    for (const auto& [word, value] : words) {
        if (text.empty() || ::strcasecmp(text.c_str(), word) == 0) {
            return value;
        }
        known.append(known.empty() ? "" : ", ").append(word);
    }
    return Problem{"unknown_word", "Write one of " + known + '.'};
}

Result<bool> parse_flag(const std::string& text) {
    return parse_word<bool>(text, {{"false", false},
                                   {"true", true},
                                   {"no", false},
                                   {"yes", true},
                                   {"0", false},
                                   {"1", true}});
}

Result<std::optional<Time>> parse_time(const std::string& text) {
    const std::optional<Time> time = text.empty() ? std::nullopt : read_timestamp(text);
    if (!time && !text.empty()) {
        return Problem{"invalid_time", "Write a time with its zone, such as 2025-01-31T09:30:00Z."};
    }
    return time;
}

Result<std::int64_t> parse_misses(const std::string& text) {
    const auto count = parse_number<std::uint32_t>(text);
    if (!count && !text.empty()) {
        return Problem{"invalid_number", "Write a whole number."};
    }
    return std::int64_t{count.value_or(0)};
}

Result<std::optional<std::string>> parse_reason(const std::string& text) {
    if (text.size() > max_downgrade_reason_bytes ||
        text.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789_") != std::string::npos) {
        return Problem{"invalid_reason", "Write one lower-case word, as `export` does."};
    }
    return text.empty() ? std::nullopt : std::optional(text);
}

Result<std::optional<ChallengeToken>> parse_token(std::string_view text, std::string_view label) {
    if (text.empty()) {
        return std::optional<ChallengeToken>();
    }
    const std::string prefix = ProofRecord(label, {}, {}).value;
    text.remove_prefix(text.starts_with(prefix) ? prefix.size() : 0);
    const bool plain = std::ranges::all_of(
        text, [](unsigned char byte) { return byte > ' ' && byte <= '~' && byte != '"'; });
    if (text.empty() || text.size() > max_imported_token_bytes || !plain) {
        return Problem{"invalid_token", "Write what follows " + prefix + " in the record: up to " +
                                            std::to_string(max_imported_token_bytes) +
                                            " ASCII characters, with no space or quote."};
    }
    if (text.find("-verification=") != std::string_view::npos) {
        return Problem{"other_label",
                       "This record's label is not dns.label. Name it in the column label."};
    }
    return std::optional(ChallengeToken(std::string(text)));
}

/// A bare token says nothing of its label, and `dns.label` may be wrong for this one command.
void parse_record(const ImportRow& row, const ImportRules& rules, Domain& domain,
                  Findings& findings) {
    if (!row.label.empty()) {
        domain.label = findings.take("label", parse_record_label(row.label));
    }
    const std::string label = domain.label.value_or(rules.label);
    domain.token = findings.take("token", parse_token(row.token, label));
    if (domain.token && domain.token->text() != row.token) {
        domain.label = label;
    }
    if (domain.label && !domain.token) {
        findings.refuse("token", {"missing_token", "A domain with a label needs its token."});
    }
}

void parse_proof(const ImportRow& row, const ImportRules& rules, Domain& domain,
                 Findings& findings) {
    parse_record(row, rules, domain, findings);
    const bool by_dns =
        row.verified_via.empty()
            ? domain.token.has_value()
            : findings.take("verified_via", parse_word<bool>(row.verified_via,
                                                             {{"dns", true}, {"operator", false}}));
    if (by_dns && !domain.token) {
        findings.refuse("token", {"missing_token", "A domain that DNS proves needs its token."});
    }
    domain.verified_via = by_dns ? VerifiedVia::dns : VerifiedVia::operator_word;
    domain.verified_at =
        findings.take("verified_at", parse_time(row.verified_at)).value_or(rules.now);
    domain.last_checked_at = findings.take("last_checked_at", parse_time(row.last_checked_at));
    domain.consecutive_misses =
        findings.take("consecutive_misses", parse_misses(row.consecutive_misses));
}

void parse_status(const ImportRow& row, Time now, Domain& domain, Findings& findings) {
    domain.status = findings.take(
        "status", parse_word<DomainStatus>(row.status, {{"active", DomainStatus::active},
                                                        {"downgraded", DomainStatus::downgraded}}));
    domain.downgraded_at = findings.take("downgraded_at", parse_time(row.downgraded_at));
    domain.downgrade_reason = findings.take("downgrade_reason", parse_reason(row.downgrade_reason));
    if (domain.status == DomainStatus::downgraded) {
        domain.downgraded_at = domain.downgraded_at.value_or(now);
    } else if (domain.downgraded_at || domain.downgrade_reason) {
        findings.refuse("status", {"contradiction",
                                   "An active domain has no downgraded_at or downgrade_reason."});
    }
}

void parse_schedule(const ImportRow& row, const ImportRules& rules, Domain& domain,
                    Findings& findings) {
    const bool active = domain.status == DomainStatus::active;
    // Unless the file says so, a downgraded domain never comes back by itself.
    const bool rechecked = row.rechecked.empty()
                               ? active && domain.verified_via == VerifiedVia::dns
                               : findings.take("rechecked", parse_flag(row.rechecked));
    if (rechecked && !domain.token) {
        findings.refuse("token", {"missing_token", "A domain that is rechecked needs its token."});
    }
    if (rechecked && (domain.downgrade_reason == downgrade_reason::takeover ||
                      domain.downgrade_reason == downgrade_reason::takeover_reversed)) {
        findings.refuse(
            "rechecked",
            {"contradiction",
             "A domain lost to a takeover returns only by a new challenge. Write false."});
    }
    if (rechecked) {
        domain.next_check_at = next_slot(domain.name, rules.now, rules.recheck_interval);
    }
}

Domain parse_domain(const ImportRow& row, const ImportRules& rules, Findings& findings) {
    const bool host =
        findings.take("scope", parse_word<bool>(row.scope, {{"domain", false}, {"host", true}}));
    Domain domain{.name = findings.take(
                      "domain", (host ? require_host : require_apex)(row.domain, rules.suffixes))};
    if (host) {
        domain.base_domain = base_domain_of(domain.name, rules.suffixes);
    }
    parse_proof(row, rules, domain, findings);
    parse_status(row, rules.now, domain, findings);
    parse_schedule(row, rules, domain, findings);
    domain.patterns_required =
        findings.take("patterns_required", parse_flag(row.patterns_required));
    return domain;
}

Result<std::optional<Pattern>> parse_pattern_on(const DomainName& domain, const PatternText& text,
                                                const SuffixList& suffixes) {
    if (text.pattern.empty()) {
        if (text.match != Match::prefix || !text.subdomain_regex.empty() ||
            !text.path_regex.empty()) {
            return Problem{"missing_pattern", "The row's match or regex needs a pattern."};
        }
        return std::optional<Pattern>();
    }
    auto pattern = vet_owner_pattern(text, {suffixes}, JoinedUrls::kept);
    if (!pattern) {
        return pattern.problem();
    }
    if (!covers(domain, *pattern, suffixes)) {
        return Problem{"outside_domain", domain.text() + " does not cover " + pattern->host + '.'};
    }
    return std::optional(std::move(*pattern));
}

void require_only_organization(const ImportRow& row, Findings& findings) {
    for (const ImportColumn& column : import_columns) {
        if (!column.name.starts_with("organization_") && column.name != "status" &&
            !(row.*column.cell).empty()) {
            findings.refuse(column.name,
                            {"contradiction", "Leave it empty where the status is no_domain."});
        }
    }
}

}  // namespace

Result<ImportEntry> parse_entry(const ImportRow& row, const ImportRules& rules) {
    Findings findings;
    ImportEntry entry;
    entry.organization =
        findings.take("organization_id", parse_organization_id(row.organization_id));
    entry.organization_name =
        findings.take("organization_name", parse_organization_name(row.organization_name.empty()
                                                                       ? row.organization_id
                                                                       : row.organization_name));
    if (row.status == no_domain_status) {
        require_only_organization(row, findings);
    } else {
        entry.domain = parse_domain(row, rules, findings);
        entry.domain->organization = entry.organization;
        const Match match = findings.take(
            "match",
            parse_word<Match>(row.match, {{"prefix", Match::prefix}, {"exact", Match::exact}}));
        const PatternText text{row.pattern, match, row.subdomain_regex, row.path_regex};
        entry.pattern =
            findings.take("pattern", parse_pattern_on(entry.domain->name, text, rules.suffixes));
    }
    if (const std::optional<Problem>& problem = findings.first()) {
        return *problem;
    }
    return entry;
}

}  // namespace redirect_guard
