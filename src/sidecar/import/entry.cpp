#include "sidecar/import/entry.h"

#include <algorithm>
#include <array>
#include <utility>

#include "sidecar/accounts/input.h"
#include "sidecar/base/text.h"
#include "sidecar/domains/international.h"
#include "sidecar/domains/pattern_rules.h"
#include "sidecar/domains/patterns.h"
#include "sidecar/import/domain_cells.h"
#include "sidecar/import/findings.h"

namespace redirect_guard {
namespace {

/// Whether the column tells of a domain, and so has no place in a row without one.
bool is_domain_column(std::string_view name) {
    constexpr std::array<std::string_view, 7> others{
        "scope", "pattern", "match", "subdomain_regex", "path_regex", "everyone", "note"};
    return !is_organization_column(name) && std::ranges::count(others, name) == 0;
}

Result<RowScope> parse_scope_cell(const std::string& text) {
    return parse_word<RowScope>(
        text, {{"domain", RowScope::domain}, {"host", RowScope::host}, {"grant", RowScope::grant}});
}

template <typename Predicate>
void require_empty(const ImportRow& row, Predicate is_out_of_place, const std::string& where,
                   Findings& findings) {
    for (const ImportColumn& column : import_columns) {
        if (is_out_of_place(column.name) && !(row.*column.cell).empty()) {
            findings.refuse(column.name, {"contradiction", "Leave it empty where " + where + '.'});
        }
    }
}

/// PostgreSQL writes `\x` before binary data, or `\\x` in its text format, and MySQL `0x`.
Result<std::string> parse_digest_cell(std::string_view text) {
    for (const std::string_view prefix : {R"(\x)", R"(\\x)", "0x"}) {
        if (text.starts_with(prefix)) {
            return parse_key_digest(text.substr(prefix.size()));
        }
    }
    return parse_key_digest(text);
}

void parse_access_cells(const ImportRow& row, ImportEntry& entry, Findings& findings) {
    if (!row.key_sha256.empty()) {
        entry.key_digest = findings.take("key_sha256", parse_digest_cell(row.key_sha256));
        entry.key_name = findings.take("key_name", parse_key_name(row.key_name));
    } else if (!row.key_name.empty()) {
        findings.refuse("key_sha256", {"missing_key", "The row's key_name needs a key."});
    }
    if (!row.owner_email.empty()) {
        entry.owner_email = findings.take("owner_email", parse_email_address(row.owner_email));
    }
}

/// Whether the row brings a key, an owner or an enforcement, and says nothing of a domain.
bool is_only_account(const ImportRow& row) {
    // A database writes false where a spreadsheet leaves the cell empty.
    const auto is_off = [&](const ImportColumn& column) {
        const Result<bool> flag = parse_flag(row.*column.cell);
        return is_switch_column(column.name) && flag && !*flag;
    };
    const auto is_beyond = [&](const ImportColumn& column) {
        return !(row.*column.cell).empty() && !is_organization_column(column.name) &&
               !is_off(column);
    };
    return !(row.key_sha256.empty() && row.owner_email.empty() && row.enforcement.empty()) &&
           std::ranges::none_of(import_columns, is_beyond);
}

void parse_organization_cells(const ImportRow& row, ImportEntry& entry, Findings& findings) {
    entry.organization =
        findings.take("organization_id", parse_organization_id(row.organization_id));
    entry.organization_name =
        findings.take("organization_name", parse_organization_name(row.organization_name.empty()
                                                                       ? row.organization_id
                                                                       : row.organization_name));
    if (!row.enforcement.empty()) {
        entry.enforcement =
            findings.take("enforcement", parse_enforcement(lower_case(row.enforcement)));
    }
    parse_access_cells(row, entry, findings);
}

PatternText parse_pattern_cells(const ImportRow& row, Findings& findings) {
    return {row.pattern, findings.take("match", parse_match_cell(row.match)), row.subdomain_regex,
            row.path_regex};
}

void parse_grant_row(const ImportRow& row, bool everyone, const ImportRules& rules,
                     ImportEntry& entry, Findings& findings) {
    if (everyone) {
        require_empty(row, is_organization_column, "everyone is true", findings);
    } else if (row.organization_id.empty()) {
        findings.refuse("organization_id",
                        {"missing_grantee",
                         "Name the grant's organization, or write true in the column everyone."});
    } else {
        parse_organization_cells(row, entry, findings);
    }
    const bool exported = row.verified_via == to_string(VerifiedVia::operator_word);
    require_empty(
        row,
        [exported](std::string_view name) {
            return is_domain_column(name) && !(exported && name == "verified_via");
        },
        "the scope is grant", findings);
    if (row.pattern.empty()) {
        findings.refuse("pattern", {"missing_pattern", "A grant needs a pattern."});
    }
    const Grantee grantee = everyone ? Grantee::everyone() : Grantee(entry.organization);
    const PatternText text = parse_pattern_cells(row, findings);
    entry.pattern = findings.take(
        "pattern", exported ? vet_exported_grant(text) : vet_grant(text, grantee, rules.suffixes));
    if (const auto problem = check_grant_note(row.note)) {
        findings.refuse("note", *problem);
    }
    entry.grantee = grantee;
    entry.note = row.note;
    if (!findings.first()) {
        entry.warnings = grant_warnings(text, grantee, rules.suffixes);
    }
}

/// An earlier release took several URLs for one pattern, which then narrowed its domain.
Result<Pattern> vet_pattern_cell(const PatternText& text, bool exported, const ImportRules& rules,
                                 ImportEntry& entry) {
    const OwnerRules owner{rules.suffixes, rules.allow_app_schemes || exported,
                           rules.allow_idn_domains || exported};
    Result<Pattern> fresh = vet_owner_pattern(text, owner);
    if (fresh || fresh.problem().reason != "joined_urls") {
        return fresh;
    }
    Result<Pattern> kept = vet_owner_pattern(text, owner, JoinedUrls::kept);
    if (!kept) {
        return fresh;
    }
    if (!exported || to_string(*kept) != text.pattern) {
        entry.unless_stored = {fresh.problem().reason, "pattern: " + fresh.problem().message};
    }
    return kept;
}

void parse_owner_pattern(const ImportRow& row, const ImportRules& rules, ImportEntry& entry,
                         Findings& findings) {
    const PatternText text = parse_pattern_cells(row, findings);
    if (text.pattern.empty()) {
        if (text.match != Match::prefix || !text.subdomain_regex.empty() ||
            !text.path_regex.empty()) {
            findings.refuse("pattern",
                            {"missing_pattern", "The row's match or regex needs a pattern."});
        }
        return;
    }
    entry.pattern =
        findings.take("pattern", vet_pattern_cell(text, is_exported(row), rules, entry));
    entry.warnings = pattern_warnings(text);
    if (entry.domain && !findings.first() &&
        !covers(entry.domain->name, *entry.pattern, rules.suffixes)) {
        findings.refuse("pattern",
                        {"outside_domain", entry.domain->name.text() + " does not cover " +
                                               std::string(provable_host(*entry.pattern)) + '.'});
    }
}

/// Only an export's rows get this far with a switch off.
void warn_of_switches(const ImportRules& rules, ImportEntry& entry) {
    if (!rules.allow_idn_domains && entry.domain && is_international(entry.domain->name.text())) {
        entry.warnings.push_back(entry.domain->name.text() +
                                 " is kept as it was exported, though allow_idn_domains is off.");
    }
    if (!rules.allow_app_schemes && entry.pattern && kind_of(*entry.pattern) == TargetKind::app) {
        entry.warnings.emplace_back(
            "The pattern is kept as it was exported, though allow_app_schemes is off.");
    }
}

void parse_owner_row(const ImportRow& row, RowScope scope, const ImportRules& rules,
                     ImportEntry& entry, Findings& findings) {
    parse_organization_cells(row, entry, findings);
    require_empty(
        row, [](std::string_view name) { return name == "note"; }, "the scope is not grant",
        findings);
    if (row.status == no_domain_status) {
        require_empty(
            row,
            [](std::string_view name) {
                return !is_organization_column(name) && name != "status" && name != "everyone";
            },
            "the status is no_domain", findings);
        return;
    }
    if (is_only_account(row)) {
        return;
    }
    if (!is_bare(row)) {
        entry.domain = parse_domain_cells(row, scope, rules, findings);
        entry.domain->organization = entry.organization;
    }
    parse_owner_pattern(row, rules, entry, findings);
    warn_of_switches(rules, entry);
}

}  // namespace

Result<Match> parse_match_cell(const std::string& text) {
    return parse_word<Match>(
        text, {{"prefix", Match::prefix}, {"exact", Match::exact}, {"literal", Match::literal}});
}

bool is_exported(const ImportRow& row) {
    return !row.status.empty() && !row.verified_via.empty() && !row.verified_at.empty();
}

bool is_bare(const ImportRow& row) {
    const auto is_filled = [&](const ImportColumn& column) {
        return !(row.*column.cell).empty() && is_domain_column(column.name);
    };
    if (!row.domain.empty() || row.pattern.empty() || !row.note.empty() ||
        std::ranges::any_of(import_columns, is_filled)) {
        return false;
    }
    const Result<RowScope> scope = parse_scope_cell(row.scope);
    const Result<bool> everyone = parse_flag(row.everyone);
    return scope && *scope == RowScope::domain && everyone && !*everyone;
}

Result<ImportEntry> parse_entry(const ImportRow& row, const ImportRules& rules) {
    Findings findings;
    ImportEntry entry;
    const RowScope scope = findings.take("scope", parse_scope_cell(row.scope));
    const bool everyone = findings.take("everyone", parse_flag(row.everyone));
    if (scope == RowScope::grant) {
        parse_grant_row(row, everyone, rules, entry, findings);
    } else if (everyone) {
        findings.refuse("everyone",
                        {"contradiction",
                         "Only a grant can be for everyone. Write grant in the column scope."});
    } else {
        parse_owner_row(row, scope, rules, entry, findings);
    }
    if (const std::optional<Problem>& problem = findings.first()) {
        return *problem;
    }
    return entry;
}

}  // namespace redirect_guard
