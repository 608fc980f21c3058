#include "sidecar/import/importer.h"

#include <algorithm>
#include <functional>
#include <optional>
#include <utility>

#include "sidecar/domains/apex.h"
#include "sidecar/domains/input.h"
#include "sidecar/domains/patterns.h"
#include "sidecar/domains/proof.h"
#include "sidecar/import/rows.h"
#include "sidecar/store/organization_names.h"
#include "sidecar/store/organizations.h"
#include "sidecar/store/patterns.h"

namespace redirect_guard {
namespace {

/// A row that is sound in itself, whatever the database holds.
struct Entry {
    OrganizationId organization;
    std::string organization_name;
    DomainName domain;
    std::optional<ChallengeToken> token;
    std::optional<Pattern> pattern;
};

Problem in_column(std::string_view column, const Problem& problem) {
    return {problem.reason, std::string(column) + ": " + problem.message};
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
                       "This record's label is not dns.label, so it would be missed."};
    }
    return std::optional(ChallengeToken(std::string(text)));
}

Result<std::optional<Pattern>> parse_pattern_on(const DomainName& domain, const std::string& text,
                                                const SuffixList& suffixes) {
    if (text.empty()) {
        return std::optional<Pattern>();
    }
    auto pattern = parse_pattern(text);
    if (!pattern) {
        return pattern.problem();
    }
    if (!covers(domain, *pattern, suffixes)) {
        return Problem{"outside_domain", domain.text() + " does not cover " + pattern->host + '.'};
    }
    return std::optional(std::move(*pattern));
}

Result<Entry> parse_entry(const ImportRow& row, const ImportRules& rules) {
    const auto organization = parse_organization_id(row.organization_id);
    if (!organization) {
        return in_column("organization_id", organization.problem());
    }
    const auto name = parse_organization_name(
        row.organization_name.empty() ? row.organization_id : row.organization_name);
    if (!name) {
        return in_column("organization_name", name.problem());
    }
    const auto domain = require_apex(row.domain, rules.suffixes);
    if (!domain) {
        return in_column("domain", domain.problem());
    }
    const auto token = parse_token(row.token, rules.label);
    if (!token) {
        return in_column("token", token.problem());
    }
    const auto pattern = parse_pattern_on(*domain, row.pattern, rules.suffixes);
    if (!pattern) {
        return in_column("pattern", pattern.problem());
    }
    return Entry{*organization, *name, *domain, *token, *pattern};
}

/// Earlier rows are found through the transaction, so memory does not grow with the file.
class Importer final : public RowSink {
public:
    Importer(WriteTransaction& transaction, const ImportRules& rules, ImportReport& report)
        : transaction_(transaction), rules_(rules), report_(report) {}

    void take(std::size_t line, const Result<ImportRow>& row) override {
        ++report_.rows;
        const Result<Entry> entry = row ? parse_entry(*row, rules_) : row.problem();
        const std::optional<Problem> problem = entry ? apply(*entry) : entry.problem();
        if (problem && report_.error_count++ < max_reported_import_errors) {
            report_.errors.push_back({line, problem->message});
        }
    }

private:
    std::optional<Problem> apply(const Entry& entry) {
        add_organization(entry);
        const Result<Domain> domain = add_domain(entry);
        if (!domain) {
            return domain.problem();
        }
        if (domain->status != DomainStatus::active) {
            ++report_.rows_left_downgraded;
        }
        if (entry.pattern && !find_pattern(transaction_, domain->id, *entry.pattern)) {
            insert_pattern(transaction_, *domain, *entry.pattern, rules_.now);
            ++report_.patterns_added;
        }
        return std::nullopt;
    }

    /// An organization goes by its ID until some row names it.
    void add_organization(const Entry& entry) {
        const auto known = find_organization(transaction_, entry.organization);
        if (!known) {
            insert_organization(transaction_,
                                {entry.organization, entry.organization_name, rules_.now});
            ++report_.organizations_added;
        } else if (known->name == known->id.text() && known->name != entry.organization_name) {
            rename_organization(transaction_, known->id, entry.organization_name);
        }
    }

    Result<Domain> add_domain(const Entry& entry) {
        auto domain = find_active_domain(transaction_, entry.domain);
        if (domain && domain->organization != entry.organization) {
            return Problem{"domain_held", "domain: " + entry.domain.text() + " is held by " +
                                              domain->organization.text() +
                                              ", in the database or on an earlier line."};
        }
        if (!domain) {
            domain = find_domain(transaction_, entry.organization, entry.domain);
        }
        if (!domain) {
            ++report_.domains_added;
            return save(Domain{.id = new_domain_id(),
                               .organization = entry.organization,
                               .name = entry.domain,
                               .verified_at = rules_.now},
                        entry.token);
        }
        if (!entry.token || entry.token == domain->token) {
            return std::move(*domain);
        }
        if (domain->token) {
            return Problem{"other_token", "token: " + entry.domain.text() +
                                              " has another token, in the database or on an "
                                              "earlier line. Leave the cell empty to keep that."};
        }
        return save(std::move(*domain), entry.token);
    }

    Domain save(Domain domain, const std::optional<ChallengeToken>& token) {
        domain.token = token;
        domain.verified_via = token ? VerifiedVia::dns : VerifiedVia::operator_word;
        if (token && domain.status == DomainStatus::active) {
            // Spread over the interval, or a large import would fall due all at once.
            const std::size_t hash = std::hash<std::string>()(domain.name.text());
            const auto offset = static_cast<std::int64_t>(hash % rules_.recheck_interval.count());
            domain.next_check_at = rules_.now + std::chrono::milliseconds(offset);
        }
        save_domain(transaction_, domain);
        return domain;
    }

    WriteTransaction& transaction_;
    const ImportRules& rules_;
    ImportReport& report_;
};

}  // namespace

ImportReport import_rows(std::istream& input, WriteTransaction& transaction,
                         const ImportRules& rules) {
    ImportReport report;
    Importer importer(transaction, rules, report);
    read_rows(input, importer);
    return report;
}

}  // namespace redirect_guard
