#include "sidecar/api/route.h"

#include <algorithm>

namespace redirect_guard {
namespace {

/// For each segment of a route's path, whether it is a `{name}`.
std::vector<bool> placeholders_in(std::string_view path) {
    std::vector<bool> placeholders;
    for (std::size_t slash = 0; slash != std::string_view::npos;
         slash = path.find('/', slash + 1)) {
        placeholders.push_back(path.substr(slash).starts_with("/{"));
    }
    return placeholders;
}

}  // namespace

Route::Route(std::string_view method, std::string_view path, Access access,
             std::string_view summary, Handler handler)
    : method(method), path(path), access(access), summary(summary), handler(std::move(handler)) {}

Route& Route::takes(const schema::Fields& fields) {
    request = schema::object(fields);
    return *this;
}

Route& Route::answers(Schema data) {
    response = std::move(data);
    return *this;
}

Route& Route::creates(Schema data) {
    status = 201;
    return answers(std::move(data));
}

Route& Route::lists(Schema data) {
    paged = true;
    return answers(std::move(data));
}

Route& Route::filtered_by(schema::Fields parameters) {
    filters = std::move(parameters);
    return *this;
}

Route& Route::serves(std::string_view media_type, Schema body) {
    bare_type = media_type;
    return answers(std::move(body));
}

Route& Route::takes_file(std::span<const std::string_view> media_types) {
    taken_files = media_types;
    return *this;
}

Route& Route::serves_file(std::span<const std::string_view> media_types) {
    served_files = media_types;
    return *this;
}

Route& Route::fails_with(std::vector<ErrorCode> codes) {
    failures = std::move(codes);
    return *this;
}

Route& Route::rate_limited(RateLimit limit) {
    rate_limit = limit;
    return *this;
}

Route& Route::with_csrf_header() {
    takes_csrf_header = true;
    return *this;
}

std::optional<PathValues> match_path(std::string_view pattern,
                                     const std::vector<std::string>& segments) {
    PathValues values;
    for (const std::string& segment : segments) {
        if (pattern.empty()) {
            return std::nullopt;
        }
        pattern.remove_prefix(1);
        const std::string_view part = pattern.substr(0, pattern.find('/'));
        pattern.remove_prefix(part.size());
        const bool placeholder = part.starts_with('{');
        if (placeholder ? segment.empty() || !could_be_identifier(segment) : part != segment) {
            return std::nullopt;
        }
        if (placeholder) {
            values.emplace(part.substr(1, part.size() - 2), segment);
        }
    }
    return pattern.empty() ? std::optional(values) : std::nullopt;
}

const Route* best_fit(std::span<const Route> routes, const std::vector<std::string>& segments) {
    const Route* best = nullptr;
    for (const Route& route : routes) {
        if (match_path(route.path, segments) &&
            (best == nullptr || placeholders_in(route.path) < placeholders_in(best->path))) {
            best = &route;
        }
    }
    return best;
}

bool could_be_identifier(std::string_view text) {
    return std::ranges::all_of(text, [](char byte) { return byte > ' ' && byte <= '~'; });
}

}  // namespace redirect_guard
