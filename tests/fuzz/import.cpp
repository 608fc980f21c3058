// The input is a file to import.

#include <simdjson.h>

#include <sstream>
#include <string>
#include <vector>

#include "fuzzing.h"
#include "sidecar/accounts/input.h"
#include "sidecar/domains/apex.h"
#include "sidecar/import/cells.h"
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
    read_rows(input, "", rows);
    return std::move(rows.taken);
}

void check_cells(const ImportRow& row) {
    for (const ImportColumn& column : import_columns) {
        const std::string& cell = row.*column.cell;
        require(simdjson::validate_utf8(cell.data(), cell.size()), "a cell is UTF-8");
        require(read_cell(guard_cell(cell)) == cell, "a cell survives an export");
    }
}

void check_values(const ImportRow& row) {
    if (const auto apex = require_apex(row.domain, TopLevelSuffixes())) {
        const auto again = require_apex(apex->text(), TopLevelSuffixes());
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

}  // namespace

void fuzz(std::string_view input) {
    for (const ImportRow& row : rows_of(input)) {
        check_cells(row);
        check_values(row);
    }
}

}  // namespace redirect_guard
