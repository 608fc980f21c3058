#include <simdjson.h>

#include "sidecar/base/text.h"
#include "sidecar/import/formats.h"

namespace redirect_guard {
namespace {

Result<std::string> text_of(std::string_view name, const simdjson::dom::element& value) {
    if (value.is_string()) {
        const std::string_view text = value.get_string().value_unsafe();
        // A blank is part of a regex or a note.
        return std::string(name.ends_with("_regex") || name == "note" ? text : trim_blanks(text));
    }
    if (value.is_null()) {
        return std::string();
    }
    const bool is_switch = name == "patterns_required" || name == "rechecked" || name == "everyone";
    if (is_switch && value.is_bool()) {
        return std::string(value.get_bool().value_unsafe() ? "true" : "false");
    }
    const bool may_be_number = name == "organization_id" || name == "consecutive_misses";
    if (may_be_number && value.is_uint64()) {
        return std::to_string(value.get_uint64().value_unsafe());
    }
    const char* const others = is_switch       ? "true, false, "
                               : may_be_number ? "a whole number, "
                                               : "";
    return Problem{"not_a_string", std::string(name) + ": Write " + others + "a string or null."};
}

Result<ImportRow> parse_line(simdjson::dom::parser& parser, std::string_view line) {
    if (trim_blanks(line).starts_with('[')) {
        return Problem{"malformed_json", "This is a JSON array. Write one JSON object a line."};
    }
    simdjson::dom::object object;
    if (parser.parse(line.data(), line.size()).get(object) != simdjson::SUCCESS) {
        return Problem{"malformed_json", "The line is not one whole JSON object."};
    }
    Cells names;
    Cells cells;
    for (const auto [name, value] : object) {
        const ImportColumn* const column = find_column(name);
        Result<std::string> text = text_of(column == nullptr ? name : column->name, value);
        if (!text) {
            return text.problem();
        }
        names.emplace_back(name);
        cells.push_back(std::move(*text));
    }
    const auto columns = find_columns(names);
    return columns ? make_row(*columns, std::move(cells)) : columns.problem();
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
