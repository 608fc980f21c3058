#include "sidecar/import/exporter.h"

#include <csv.h>

#include <algorithm>
#include <span>
#include <vector>

#include "sidecar/accounts/limits.h"
#include "sidecar/base/json.h"
#include "sidecar/domains/description.h"
#include "sidecar/import/cells.h"
#include "sidecar/import/times.h"
#include "sidecar/store/grants.h"
#include "sidecar/store/inventory.h"
#include "sidecar/store/keys.h"
#include "sidecar/store/members.h"

namespace redirect_guard {
namespace {

constexpr std::size_t written_block_bytes = std::size_t{64} * 1024;

using RowVisit = std::function<void(const ImportRow&)>;

std::string cell_of(const std::optional<Time>& time) {
    return time ? write_timestamp(*time) : std::string();
}

ImportRow with_domain(ImportRow row, const Domain& domain) {
    row.domain = domain.name.text();
    row.token = domain.token.value_or(ChallengeToken()).text();
    row.patterns_required = domain.patterns_required ? "true" : "false";
    row.status = to_string(domain.status);
    row.verified_via = to_string(domain.verified_via);
    row.verified_at = cell_of(domain.verified_at);
    row.last_checked_at = cell_of(domain.last_checked_at);
    row.consecutive_misses = std::to_string(domain.consecutive_misses);
    row.downgraded_at = cell_of(domain.downgraded_at);
    row.downgrade_reason = domain.downgrade_reason.value_or("");
    row.rechecked = domain.token && domain.next_check_at ? "true" : "false";
    row.scope = scope_of(domain);
    row.label = domain.label.value_or("");
    return row;
}

void set_pattern_cells(ImportRow& row, const PatternText& text) {
    row.pattern = text.pattern;
    row.match = to_string(text.match);
    row.subdomain_regex = text.subdomain_regex;
    row.path_regex = text.path_regex;
}

void visit_grants(ImportRow row, const std::vector<Grant>& grants, const RowVisit& visit) {
    row.scope = "grant";
    row.verified_via = to_string(VerifiedVia::operator_word);
    for (const Grant& grant : grants) {
        set_pattern_cells(row, grant.text);
        row.everyone = grant.grantee.is_everyone() ? "true" : "false";
        row.note = grant.note;
        visit(row);
    }
}

void visit_patterns(ImportRow row, std::vector<RegisteredPattern> patterns, const RowVisit& visit) {
    if (patterns.empty()) {
        visit(row);
    }
    std::ranges::sort(patterns, {}, &RegisteredPattern::id);
    for (const RegisteredPattern& pattern : patterns) {
        set_pattern_cells(row, pattern.text);
        visit(row);
    }
}

/// Rows of only the organization, each with one key or one owner.
std::vector<ImportRow> access_rows(const Transaction& transaction, const ExportManner& manner,
                                   const ImportRow& row) {
    const OrganizationId organization(row.organization_id);
    std::vector<ImportRow> rows;
    if (manner.keys) {
        const PageRequest all{.limit = max_keys_per_organization};
        for (const ApiKey& key : select_keys(transaction, organization, all).records) {
            rows.push_back(row);
            rows.back().key_sha256 = key.digest;
            rows.back().key_name = key.name;
        }
    }
    if (manner.owners) {
        for (const Member& owner : select_owners(transaction, organization)) {
            rows.emplace_back(row).owner_email = owner.email;
        }
    }
    return rows;
}

void visit_rows(const Transaction& transaction, const ExportManner& manner, const RowVisit& visit) {
    for_each_organization(transaction, [&](const Organization& organization) {
        ImportRow row;
        row.organization_id = organization.id.text();
        row.organization_name = organization.name;
        row.enforcement = name_of(organization.enforcement);
        bool has_domain = false;
        for_each_domain_of(transaction, organization.id, [&](const Domain& domain) {
            // An import would turn it into the operator's word, which unlocks redirects.
            if (domain.verified_via == VerifiedVia::email) {
                return;
            }
            has_domain = true;
            visit_patterns(with_domain(row, domain), select_patterns_of(transaction, domain.id),
                           visit);
        });
        const std::vector<Grant> grants = select_grants_of(transaction, Grantee(organization.id));
        visit_grants(row, grants, visit);
        row.status = no_domain_status;
        const std::vector<ImportRow> access = access_rows(transaction, manner, row);
        std::ranges::for_each(access, visit);
        if (!has_domain && grants.empty() && access.empty()) {
            visit(row);
        }
    });
    visit_grants({}, select_grants_of(transaction, Grantee::everyone()), visit);
}

std::vector<ImportColumn> exported_columns(const ExportManner& manner) {
    std::vector<ImportColumn> columns(import_columns.begin(), import_columns.end());
    std::erase_if(columns, [&](const ImportColumn& column) {
        return (column.name.starts_with("key_") && !manner.keys) ||
               (column.name == "owner_email" && !manner.owners);
    });
    return columns;
}

void append_csv_header(std::span<const ImportColumn> columns, std::string& text) {
    for (const ImportColumn& column : columns) {
        text.append(column.name) += ',';
    }
    text.back() = '\n';
}

void append_csv_cell(std::string_view value, std::string& text) {
    const std::string cell = guard_cell(value);
    if (cell.find_first_of(",;\" ") == std::string::npos && !is_null_marker(cell)) {
        text += cell;
    } else {
        const std::size_t size = csv_write(nullptr, 0, cell.data(), cell.size());
        text.resize(text.size() + size);
        csv_write(&text[text.size() - size], size, cell.data(), cell.size());
    }
    text += ',';
}

void append_csv(std::span<const ImportColumn> columns, const ImportRow& row, std::string& text) {
    for (const ImportColumn& column : columns) {
        append_csv_cell(row.*column.cell, text);
    }
    text.back() = '\n';
}

Json json_of(std::string_view column, const std::string& cell) {
    if (cell.empty()) {
        return nullptr;
    }
    const bool literal = is_switch_column(column) || column == "consecutive_misses";
    return literal ? Json::encoded(cell) : Json(cell);
}

void append_json(std::span<const ImportColumn> columns, const ImportRow& row, std::string& text) {
    Json::Members members;
    for (const ImportColumn& column : columns) {
        members.emplace_back(column.name, json_of(column.name, row.*column.cell));
    }
    text.append(Json::object(members).text()) += '\n';
}

}  // namespace

std::string csv_line(const Cells& cells) {
    std::string text;
    for (const std::string& cell : cells) {
        append_csv_cell(cell, text);
    }
    text.back() = '\n';
    return text;
}

void export_rows(const Transaction& transaction, const ExportManner& manner,
                 const std::function<void(std::string_view)>& write) {
    const std::vector<ImportColumn> columns = exported_columns(manner);
    std::string block;
    if (manner.format == ExportFormat::csv) {
        append_csv_header(columns, block);
    }
    visit_rows(transaction, manner, [&](const ImportRow& row) {
        (manner.format == ExportFormat::csv ? append_csv : append_json)(columns, row, block);
        if (block.size() >= written_block_bytes) {
            write(block);
            block.clear();
        }
    });
    write(block);
}

}  // namespace redirect_guard
