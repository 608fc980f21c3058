#include "sidecar/cli/import_advice.h"

#include <algorithm>
#include <array>
#include <iomanip>
#include <iostream>
#include <set>
#include <stdexcept>

#include "sidecar/base/log.h"
#include "sidecar/import/exporter.h"

namespace redirect_guard {
namespace {

struct RareColumn {
    const char* name;
    std::string BareRow::*cell;
};

std::string_view name_of(Remedy remedy) {
    return remedy_names.at(static_cast<std::size_t>(remedy));
}

std::vector<RareColumn> rare_columns_in(const std::vector<Advice>& report) {
    std::vector<RareColumn> columns{{"organization_name", &BareRow::organization_name},
                                    {"subdomain_regex", &BareRow::subdomain_regex},
                                    {"path_regex", &BareRow::path_regex},
                                    {"enforcement", &BareRow::enforcement},
                                    {"key_sha256", &BareRow::key_sha256},
                                    {"key_name", &BareRow::key_name},
                                    {"owner_email", &BareRow::owner_email}};
    std::erase_if(columns, [&](const RareColumn& column) {
        return std::ranges::all_of(
            report, [&](const Advice& advice) { return (advice.row.*column.cell).empty(); });
    });
    return columns;
}

Cells cells_of(const Advice& advice) {
    const BareRow& row = advice.row;
    const bool only_organization = row.pattern.empty() && !row.organization_id.empty();
    return {std::to_string(advice.line),
            std::string(name_of(advice.remedy)),
            advice.entered,
            printable(advice.text),
            row.organization_id,
            advice.is_grant ? "grant" : "",
            advice.domain,
            row.pattern,
            row.match,
            std::string(only_organization ? no_domain_status : "")};
}

void print_table(const std::vector<Advice>& report) {
    const std::vector<RareColumn> rare = rare_columns_in(report);
    Cells header{"line",  "needs",  "entered", "advice", "organization_id",
                 "scope", "domain", "pattern", "match",  "status"};
    for (const RareColumn& column : rare) {
        header.emplace_back(column.name);
    }
    std::cout << csv_line(header);
    for (const Advice& advice : report) {
        Cells cells = cells_of(advice);
        for (const RareColumn& column : rare) {
            cells.push_back(advice.row.*column.cell);
        }
        std::cout << csv_line(cells);
    }
    if (!std::cout.flush()) {
        throw std::runtime_error("cannot write to standard output");
    }
}

void print_totals(const std::vector<Advice>& report) {
    std::array<std::size_t, remedy_names.size()> rows{};
    std::set<std::string_view> domains;
    for (const Advice& advice : report) {
        rows.at(static_cast<std::size_t>(advice.remedy)) += advice.is_further ? 0 : 1;
        if (advice.remedy == Remedy::domain) {
            domains.insert(advice.domain);
        }
    }
    const std::array<std::string, remedy_names.size()> needs{
        "nothing",
        "a domain" + (domains.empty() ? "" : " (" + std::to_string(domains.size()) + " in all)"),
        "a grant", "a setting in NGINX", "a correction"};
    std::cerr << "Rows by what they need:\n";
    for (std::size_t index = 0; index < rows.size(); ++index) {
        constexpr int width = 8;
        std::cerr << std::setw(width) << rows.at(index) << "  " << needs.at(index) << '\n';
    }
}

}  // namespace

void print_advice(const std::vector<Advice>& report) {
    print_table(report);
    print_totals(report);
}

}  // namespace redirect_guard
