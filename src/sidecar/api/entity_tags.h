#pragma once

#include <string>
#include <string_view>

#include "sidecar/http/message.h"

namespace redirect_guard {

[[nodiscard]] inline std::string entity_tag(std::string_view digest) {
    return '"' + std::string(digest) + '"';
}

/// RFC 9110, 13.1.2: `If-None-Match` is a list of tags, any of which may be weak, or `*`.
[[nodiscard]] inline bool client_has(const Request& request, std::string_view digest) {
    const std::string_view tags = request.header("if-none-match").value_or("");
    return tags == "*" || tags.find(entity_tag(digest)) != std::string_view::npos;
}

}  // namespace redirect_guard
