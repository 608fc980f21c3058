#include <simdjson.h>

#include "sidecar/domains/trim.h"
#include "sidecar/import/formats.h"
#include "sidecar/log/log.h"

namespace redirect_guard {
namespace {

Result<ImportRow> parse_line(simdjson::dom::parser& parser, std::string_view line) {
    simdjson::dom::object object;
    if (parser.parse(line.data(), line.size()).get(object) != simdjson::SUCCESS) {
        return Problem{"malformed_json", "The line is not one whole JSON object."};
    }
    std::vector<std::string> names;
    std::vector<std::string> cells;
    for (const auto [name, value] : object) {
        names.emplace_back(name);
        if (value.is_string() || value.is_null()) {
            cells.emplace_back(value.is_null() ? "" : value.get_string().value_unsafe());
        } else if (name == "organization_id" && value.is_uint64()) {
            cells.push_back(std::to_string(value.get_uint64().value_unsafe()));
        } else {
            return Problem{"not_a_string", printable(name) + ": Write a string or null."};
        }
    }
    const auto columns = find_columns(names);
    return columns ? make_row(*columns, cells) : columns.problem();
}

}  // namespace

void read_json_lines(Lines& lines, RowSink& sink) {
    simdjson::dom::parser parser;
    do {
        if (!trim_blanks(lines.text()).empty()) {
            sink.take(lines.number(), parse_line(parser, lines.text()));
        }
    } while (lines.advance());
}

}  // namespace redirect_guard
