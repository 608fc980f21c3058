#pragma once

#include <optional>
#include <string_view>

#include "redirect_guard/result.h"

namespace redirect_guard {

/// Refuses a name that no DNS server may answer for, such as one under `localhost` or `onion`.
[[nodiscard]] std::optional<Problem> check_served_by_dns(std::string_view name);

/// Whether only a private resolver can answer for the name, as for one under `internal`.
[[nodiscard]] bool is_private_name(std::string_view name);

}  // namespace redirect_guard
