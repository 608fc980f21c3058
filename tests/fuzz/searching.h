#pragma once

#include <optional>
#include <string>
#include <vector>

#include "fuzzing.h"
#include "redirect_guard/fields.h"
#include "redirect_guard/url.h"

namespace redirect_guard {

using Urls = std::vector<std::string>;

/// Nothing if the request is refused.
inline std::optional<Urls> search(const RequestText& request) {
    static const std::vector<Field> fields{*Field::parse("next_url"), *Field::parse("/a/0/b"),
                                           *Field::parse("uris[]"), *Field::parse("/**/c/*/d")};
    static const Field key_field = *Field::parse("id");
    static FieldFinder finder;
    if (finder.search(fields, request, &key_field) != Reason::none) {
        return std::nullopt;
    }
    return Urls(finder.urls().begin(), finder.urls().end());
}

inline void require_judged(std::string_view url, const Urls& found) {
    // The verdict refuses a longer one, whatever the rest of it is.
    url = url.substr(0, max_url_bytes + 1);
    require(url.empty() || std::find(found.begin(), found.end(), url) != found.end(),
            "what a backend reads is judged, or the request is refused");
}

}  // namespace redirect_guard
