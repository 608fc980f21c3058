#include "sidecar/import/domain_cells.h"

#include <algorithm>

#include "sidecar/base/text.h"
#include "sidecar/config/values.h"
#include "sidecar/domains/apex.h"
#include "sidecar/domains/proof.h"
#include "sidecar/domains/recheck_rule.h"
#include "sidecar/domains/subdomain_claims.h"
#include "sidecar/import/limits.h"
#include "sidecar/import/times.h"

namespace redirect_guard {
namespace {

Result<std::optional<Time>> parse_time(const std::string& text) {
    const std::optional<Time> time = text.empty() ? std::nullopt : read_timestamp(text);
    if (!time && !text.empty()) {
        return Problem{"invalid_time",
                       "Write a time with its zone, such as 2025-01-31T09:30:00Z, or a date "
                       "alone, such as 2025-01-31."};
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

}  // namespace

Domain parse_domain_cells(const ImportRow& row, RowScope scope, const ImportRules& rules,
                          Findings& findings) {
    const bool host = scope == RowScope::host;
    const Idn idn = rules.allow_idn_domains || is_exported(row) ? Idn::allowed : Idn::refused;
    Domain domain{.name = findings.take("domain", (host ? require_host : require_apex)(
                                                      row.domain, rules.suffixes, idn))};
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

}  // namespace redirect_guard
