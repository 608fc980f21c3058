#include "sidecar/import/rows.h"

#include <algorithm>
#include <cctype>
#include <initializer_list>

#include "redirect_guard/pattern.h"
#include "sidecar/base/log.h"
#include "sidecar/base/text.h"
#include "sidecar/import/cells.h"
#include "sidecar/import/formats.h"

namespace redirect_guard {
namespace {

constexpr std::size_t max_quoted_name_bytes = 64;

Problem unknown_column(std::string_view name) {
    const std::string known = comma_separated(import_columns, &ImportColumn::name);
    const std::string shown = '"' + printable(name.substr(0, max_quoted_name_bytes)) + '"';
    return {"unknown_column",
            "Unknown column " + shown +
                ". If it is no typing mistake, pass over it with --ignore-column " + shown +
                ". The columns are " + known + '.'};
}

std::string folded(std::string_view name) {
    std::string letters;
    for (const unsigned char byte : trim_cell(name)) {
        if (byte != ' ' && byte != '_' && byte != '-') {
            letters += static_cast<char>(std::tolower(byte));
        }
    }
    if (letters.starts_with("organisation")) {
        letters[letters.find('s')] = 'z';
    }
    return letters;
}

bool has_any(const ImportColumns& columns, std::initializer_list<std::string_view> names) {
    return std::ranges::any_of(names, [&](std::string_view name) {
        return std::ranges::count(columns, find_column(name)) != 0;
    });
}

bool is_clean(const std::string& cell) {
    return std::ranges::all_of(cell, [](char byte) { return byte >= ' ' && byte <= '~'; }) ||
           printable(cell) == cell;
}

/// Some platforms keep a client's URLs on the lines of one cell. With spaces between them, they
/// are refused as what they are, and a dry run can part them.
void join_lines_of_urls(std::string& cell) {
    if (cell.find_first_of("\r\n") == std::string::npos) {
        return;
    }
    std::string joined = cell;
    std::ranges::replace_if(
        joined, [](char byte) { return byte == '\r' || byte == '\n'; }, ' ');
    if (check_single_url(joined)) {
        cell = std::move(joined);
    }
}

}  // namespace

const ImportColumn* find_column(std::string_view name) {
    const auto* column = std::ranges::find(import_columns, name, &ImportColumn::name);
    if (column == import_columns.end()) {
        column = std::ranges::find(import_columns, folded(name),
                                   [](const ImportColumn& each) { return folded(each.name); });
    }
    return column == import_columns.end() ? nullptr : column;
}

bool is_organization_column(std::string_view name) {
    return name.starts_with("organization_") || name.starts_with("key_") || name == "owner_email" ||
           name == "enforcement";
}

Result<ImportColumns> find_columns(const Cells& names, const Cells& ignored) {
    ImportColumns columns;
    for (const std::string& name : names) {
        const ImportColumn* const column = find_column(name);
        if (column == nullptr && !name.empty()) {
            if (std::ranges::count(ignored, folded(name), folded) == 0) {
                return unknown_column(name);
            }
            columns.push_back(&ignored_column);
            continue;
        }
        if (column != nullptr && std::ranges::count(columns, column) != 0) {
            return Problem{"duplicate_column",
                           "The column " + std::string(column->name) + " is there twice."};
        }
        columns.push_back(column);
    }
    if (!has_any(columns, {"organization_id", "everyone"})) {
        return Problem{"missing_column", "The column organization_id is missing."};
    }
    if (!has_any(columns, {"domain", "pattern", "key_sha256", "owner_email", "enforcement"})) {
        return Problem{"missing_column", "The column domain is missing."};
    }
    return columns;
}

Result<ImportRow> make_row(const ImportColumns& columns, Cells cells) {
    if (cells.size() > columns.size()) {
        return Problem{"extra_cells",
                       "The row has more cells than the header. Quote a cell that holds the "
                       "separator."};
    }
    ImportRow row;
    for (std::size_t index = 0; index < cells.size(); ++index) {
        if (cells[index].empty() || columns[index] == &ignored_column) {
            continue;
        }
        if (columns[index] == nullptr) {
            return Problem{"unnamed_column",
                           "Column " + std::to_string(index + 1) + " has a value but no name."};
        }
        if (columns[index]->cell == &ImportRow::pattern) {
            join_lines_of_urls(cells[index]);
        }
        if (!is_clean(cells[index])) {
            return Problem{"invalid_text", std::string(columns[index]->name) +
                                               ": It holds a line break or a control character."};
        }
        row.*columns[index]->cell = std::move(cells[index]);
    }
    return row;
}

void read_rows(std::istream& input, const std::string& encoding, RowSink& sink,
               const Cells& ignored) {
    Lines lines(input, encoding, sink);
    while (lines.advance()) {
        if (trim_cell(lines.text()).empty() && !lines.is_cut()) {
            continue;
        }
        if (begins_json_array(lines.text())) {
            read_json_array(lines, ignored, sink);
        } else if (lines.require_whole_lines()) {
            (begins_json_object(lines.text()) ? read_json_lines : read_csv)(lines, ignored, sink);
        }
        return;
    }
    if (!lines.failed()) {
        sink.take(1, Problem{"empty_file", "The file is empty."});
    }
}

}  // namespace redirect_guard
