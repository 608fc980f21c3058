#include <simdjson.h>

#include "sidecar/base/text.h"
#include "sidecar/import/array_splitter.h"
#include "sidecar/import/cells.h"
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
    const bool is_switch = is_switch_column(name);
    if (is_switch && value.is_bool()) {
        return std::string(value.get_bool().value_unsafe() ? "true" : "false");
    }
    // SQLite and MySQL write a switch as 0 or 1.
    const bool may_be_number =
        is_switch || name == "organization_id" || name == "consecutive_misses";
    if (may_be_number && value.is_uint64()) {
        return std::to_string(value.get_uint64().value_unsafe());
    }
    const char* const others = is_switch       ? "true, false, "
                               : may_be_number ? "a whole number, "
                                               : "";
    return Problem{"not_a_string", std::string(name) + ": Write " + others + "a string or null."};
}

Result<ImportRow> parse_object(simdjson::dom::parser& parser, std::string_view text,
                               const Cells& ignored) {
    simdjson::dom::object object;
    if (parser.parse(text.data(), text.size()).get(object) != simdjson::SUCCESS) {
        return Problem{"malformed_json", "The row is not one whole JSON object."};
    }
    Cells names;
    for (const auto field : object) {
        names.emplace_back(field.key);
    }
    const Result<ImportColumns> columns = find_columns(names, ignored);
    if (!columns) {
        return columns.problem();
    }
    Cells cells;
    for (const auto [name, value] : object) {
        const ImportColumn* const column = (*columns)[cells.size()];
        Result<std::string> cell = column == &ignored_column
                                       ? Result<std::string>(std::string())
                                       : text_of(column == nullptr ? name : column->name, value);
        if (!cell) {
            return cell.problem();
        }
        cells.push_back(std::move(*cell));
    }
    return make_row(*columns, std::move(cells));
}

}  // namespace

bool begins_json_object(std::string_view line) {
    return trim_cell(line).starts_with('{');
}

bool begins_json_array(std::string_view line) {
    line = trim_cell(line);
    if (!line.starts_with('[')) {
        return false;
    }
    const std::string_view rest = trim_cell(line.substr(1));
    return rest.empty() || rest == "]" || rest.starts_with('{');
}

void read_json_lines(Lines& lines, const Cells& ignored, RowSink& sink) {
    simdjson::dom::parser parser;
    do {
        const std::string_view text = trim_blanks(lines.text());
        if (const std::optional<Problem> comment = check_for_comment(text)) {
            sink.take(lines.number(), *comment);
        } else if (!text.empty()) {
            sink.take(lines.number(), parse_object(parser, text, ignored));
        }
    } while (lines.advance());
}

void read_json_array(Lines& lines, const Cells& ignored, RowSink& sink) {
    simdjson::dom::parser parser;
    ArraySplitter splitter([&](std::size_t line, std::string_view object) {
        sink.take(line, parse_object(parser, object, ignored));
    });
    std::size_t last_line = 0;
    do {
        last_line = lines.number();
        std::optional<Problem> problem = splitter.feed(last_line, lines.text());
        if (!problem && !lines.is_cut()) {
            problem = splitter.feed(last_line, "\n");
        }
        if (problem) {
            sink.take(last_line, *problem);
            return;
        }
    } while (lines.advance());
    if (!lines.failed() && !splitter.is_closed()) {
        sink.take(last_line, Problem{"malformed_json",
                                     "The JSON array is never closed. The file may be cut short."});
    }
}

}  // namespace redirect_guard
