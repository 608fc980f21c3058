#pragma once

#include <string_view>
#include "sidecar/api/schema.h"
#include "sidecar/store/patterns.h"

namespace redirect_guard {

// A redirect check answers with these too.

[[nodiscard]] Json render_pattern(const RegisteredPattern& registered);
[[nodiscard]] Schema pattern_schema();
[[nodiscard]] Json null_if_empty(std::string_view text);

}  // namespace redirect_guard
