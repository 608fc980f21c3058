// The input is a file to import.

#include <simdjson.h>

#include <chrono>
#include <sstream>
#include <string>
#include <vector>

#include "fuzzing.h"
#include "redirect_guard/ascii.h"
#include "sidecar/accounts/input.h"
#include "sidecar/domains/apex.h"
#include "sidecar/domains/patterns.h"
#include "sidecar/import/cells.h"
#include "sidecar/import/corrections.h"
#include "sidecar/import/entry.h"
#include "sidecar/import/exporter.h"
#include "sidecar/import/limits.h"
#include "sidecar/import/rows.h"
#include "sidecar/import/times.h"

namespace redirect_guard {
namespace {

/// Every top-level name is a suffix.
class TopLevelSuffixes final : public SuffixList {
public:
    [[nodiscard]] std::optional<DomainName> registrable_domain(
        std::string_view host) const override {
        const std::size_t dot = host.rfind('.');
        if (dot == host.npos) {
            return std::nullopt;
        }
        return DomainName(std::string(host.substr(host.rfind('.', dot - 1) + 1)));
    }
    [[nodiscard]] std::vector<DomainName> boundaries(const DomainName& /*domain*/) const override {
        return {};
    }
    [[nodiscard]] Digest digest() const override { return {}; }
};

struct Rows final : RowSink {
    void take(std::size_t line, const Result<ImportRow>& row) override {
        require(line >= last_line && line > 0, "rows come in the order of their lines");
        last_line = line;
        if (row) {
            taken.push_back(*row);
        } else {
            require(!row.problem().message.empty(), "a refusal says why");
        }
    }
    void note(std::size_t /*line*/, const std::string& /*message*/) override {}

    std::size_t last_line = 0;
    std::vector<ImportRow> taken;
};

std::vector<ImportRow> rows_of(std::string_view file) {
    std::istringstream input{std::string(file)};
    Rows rows;
    read_rows(input, "", rows, {"plan"});
    return std::move(rows.taken);
}

void check_cells(const ImportRow& row) {
    for (const ImportColumn& column : import_columns) {
        const std::string& cell = row.*column.cell;
        require(simdjson::validate_utf8(cell.data(), cell.size()), "a cell is UTF-8");
        require(read_cell(guard_cell(cell)) == cell, "a cell survives an export");
    }
}

void check_export(const ImportRow& row) {
    const std::string file = "organization_id,domain,note\n" + csv_line({"o", "a.co", row.note});
    if (row.note.size() < max_import_row_bytes / 4) {
        const std::vector<ImportRow> again = rows_of(file);
        require(again.size() == 1 && again.front().note == row.note, "a cell survives a CSV file");
    }
}

void check_values(const ImportRow& row) {
    if (const auto apex = require_apex(row.domain, TopLevelSuffixes(), Idn::allowed)) {
        const auto again = require_apex(apex->text(), TopLevelSuffixes(), Idn::allowed);
        require(ascii::is_ascii(apex->text()), "a domain is in Punycode");
        require(again && *again == *apex, "a domain survives an export");
    }
    if (const auto id = parse_organization_id(row.organization_id)) {
        require(!id->empty() && id->text().size() <= max_organization_id_bytes,
                "a table can hold the organization's ID");
    }
    if (const auto name = parse_organization_name(row.organization_name)) {
        require(name->find_first_of("\r\n") == name->npos, "a name is one line");
    }
    if (const std::optional<Time> time = read_timestamp(row.verified_at)) {
        require(read_timestamp(write_timestamp(*time)) == time, "a time survives an export");
    }
}

void check_entry(const ImportRow& row) {
    const TopLevelSuffixes suffixes;
    const ImportRules rules{suffixes, "redirect-guard", std::chrono::hours(24), Time(), {}, true,
                            true};
    const Result<ImportEntry> entry = parse_entry(row, rules);
    if (!entry) {
        return;
    }
    const bool everyone = entry->grantee && entry->grantee->is_everyone();
    require(everyone == entry->organization.empty(),
            "only a grant to everyone has no organization");
    require(!everyone || !row.everyone.empty(), "no omission means everyone");
    require(!everyone || (entry->key_digest.empty() && entry->owner_email.empty()),
            "a key or an owner has an organization");
    require(!entry->grantee || (entry->pattern && !entry->domain), "a grant claims no domain");
    if (!entry->pattern) {
        return;
    }
    require(!entry->domain || covers(entry->domain->name, *entry->pattern, suffixes),
            "an owner's pattern lies within its domain");
    require(PatternText::of(*entry->pattern).parse() == entry->pattern,
            "a pattern survives an export");
}

void check_corrections(const ImportRow& row) {
    for (const std::string& url : split_joined_urls(row.pattern)) {
        require(url.size() <= row.pattern.size(), "a list's URLs come from its cell");
        if (const auto fix = correct_pattern({url, Match::prefix, "", ""})) {
            require(fix->text.pattern != url || fix->text.match != Match::prefix,
                    "a correction changes something");
        }
    }
}

}  // namespace

void fuzz(std::string_view input) {
    for (const ImportRow& row : rows_of(input)) {
        check_cells(row);
        check_export(row);
        check_values(row);
        check_entry(row);
        check_corrections(row);
    }
}

}  // namespace redirect_guard
