#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include "redirect_guard/result.h"

namespace redirect_guard {

// What the rules for typed text have in common.

[[nodiscard]] bool has_control_character(std::string_view text);
[[nodiscard]] std::string_view without_outer_spaces(std::string_view text);

/// What keeps `text` from being one line that is not empty. `subject` begins the message.
[[nodiscard]] std::optional<Problem> check_line(std::string_view text, const std::string& subject,
                                                std::size_t max_bytes);

}  // namespace redirect_guard
