#include "sidecar/api/route.h"

#include <algorithm>

namespace redirect_guard {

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

bool could_be_identifier(std::string_view text) {
    return std::ranges::all_of(text, [](char byte) { return byte > ' ' && byte <= '~'; });
}

}  // namespace redirect_guard
