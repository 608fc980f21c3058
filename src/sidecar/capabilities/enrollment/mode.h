#pragma once

#include <array>
#include <cstdint>
#include <string_view>

#include "redirect_guard/result.h"

namespace redirect_guard {

/// What becomes of a sign-up that no one invited: nothing, a membership or a request.
enum class EnrollmentMode : std::uint8_t {
    /// The default.
    manual_invitation,
    automatic_invitation,
    automatic_suggestion,
};

/// As the database and the API spell them.
inline constexpr std::array<std::string_view, 3> enrollment_mode_names{
    "manual_invitation", "automatic_invitation", "automatic_suggestion"};

[[nodiscard]] std::string_view to_string(EnrollmentMode mode);
[[nodiscard]] Result<EnrollmentMode> parse_enrollment_mode(std::string_view text);

}  // namespace redirect_guard
