#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <variant>
#include <vector>

#include "redirect_guard/result.h"
#include "sidecar/base/json.h"

namespace redirect_guard {

// The API's view of JSON. It keeps the library, which is slow to compile, to one source file.

/// An object, or an array that is not all strings: no field takes one.
struct OtherJsonValue {};
using JsonValue = std::variant<std::nullptr_t, bool, double, std::string, std::vector<std::string>,
                               OtherJsonValue>;
using JsonObject = std::map<std::string, JsonValue, std::less<>>;

/// Refuses anything but one object, within the limits, whose names are distinct.
[[nodiscard]] Result<JsonObject> parse_json_object(std::string_view text);

[[nodiscard]] bool is_utf8(std::string_view text);

}  // namespace redirect_guard
