#pragma once

#include <string_view>

#include "sidecar/api/route.h"

namespace redirect_guard {

/// The route of the console's files, if the path is one of theirs or leads to them. They are no
/// part of the API, so /openapi.json leaves it out.
[[nodiscard]] const Route* console_file_route(std::string_view path);

/// Serves the script that a platform puts in its own pages.
[[nodiscard]] Route organization_script_route();

}  // namespace redirect_guard
