#include "sidecar/api/paging.h"

#include <charconv>

#include "sidecar/api/limits.h"
#include "sidecar/api/route.h"
#include "sidecar/base/encoding.h"
#include "sidecar/operations/failure.h"
#include "sidecar/operations/input.h"

namespace redirect_guard {
namespace {

std::size_t parse_limit(const std::string& text) {
    std::size_t limit = 0;
    const char* end = text.data() + text.size();
    if (std::from_chars(text.data(), end, limit).ptr != end || limit < 1 || limit > max_page_size) {
        throw Failure(
            "invalid_limit",
            "limit must be a whole number from 1 to " + std::to_string(max_page_size) + ".",
            "Follow next_cursor to read a longer list.", {{"field", "limit"}});
    }
    return limit;
}

std::string parse_cursor(const std::string& text) {
    std::optional<std::string> after = from_hexadecimal(text);
    if (!after || !could_be_identifier(*after)) {
        throw Failure("invalid_cursor", "cursor is not one that a list has given.",
                      "Pass the previous page's next_cursor unchanged.", {{"field", "cursor"}});
    }
    return std::move(*after);
}

}  // namespace

PageRequest requested_page(const Request& request) {
    const std::optional<std::string> limit = request.parameter("limit");
    return {.limit = limit ? parse_limit(*limit) : default_page_size,
            .after = parse_cursor(request.parameter("cursor").value_or(""))};
}

std::string requested_search(const Request& request) {
    const std::string text = request.parameter("search").value_or("");
    if (!is_utf8(text)) {
        throw invalid_filter("search", bad_input("invalid_character", "It must be UTF-8."));
    }
    const std::string_view search = without_outer_spaces(text);
    if (const auto problem = check_line(search, "It", max_search_bytes);
        problem && !search.empty()) {
        throw invalid_filter("search", *problem);
    }
    return std::string(search);
}

Failure invalid_filter(const std::string& name, const Problem& problem) {
    return {ErrorCode::invalid_parameter,
            Problem{problem.reason, name + ": " + problem.message},
            "Correct " + name + ", or leave it out.",
            {{"field", name}}};
}

Json render_cursor(const std::optional<std::string>& next) {
    return next ? Json(to_hexadecimal(*next)) : Json(nullptr);
}

}  // namespace redirect_guard
