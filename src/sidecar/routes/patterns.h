#pragma once

#include <string_view>
#include "sidecar/api/body.h"
#include "sidecar/api/schema.h"
#include "sidecar/store/patterns.h"

namespace redirect_guard {

// A grant has these fields too.

[[nodiscard]] PatternText pattern_in(const Body& body);
[[nodiscard]] schema::Fields pattern_request_fields();
[[nodiscard]] Json::Members pattern_members(const PatternText& text);
[[nodiscard]] schema::Fields pattern_fields();
[[nodiscard]] Schema match_schema();

// A redirect check answers with these too.

[[nodiscard]] Json render_pattern(const RegisteredPattern& registered);
[[nodiscard]] Schema pattern_schema();
[[nodiscard]] Json null_if_empty(std::string_view text);

}  // namespace redirect_guard
