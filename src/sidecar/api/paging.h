#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "sidecar/api/json.h"
#include "sidecar/http/message.h"
#include "sidecar/operations/failure.h"
#include "sidecar/store/page.h"

namespace redirect_guard {

/// Reads `limit` and `cursor`, or throws a `Failure`.
[[nodiscard]] PageRequest requested_page(const Request& request);

/// Reads `search`, which is empty if it is left out.
[[nodiscard]] std::string requested_search(const Request& request);
[[nodiscard]] Failure invalid_filter(const std::string& name, const Problem& problem);

[[nodiscard]] Json render_cursor(const std::optional<std::string>& next);

template <typename Record, typename Render>
[[nodiscard]] Json render_page(std::string_view name, const Page<Record>& page, Render render) {
    return Json::object(
        {{name, Json::array(page.records, render)}, {"next_cursor", render_cursor(page.next)}});
}

}  // namespace redirect_guard
