#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <string_view>

#include "redirect_guard/reason.h"

namespace redirect_guard {

/// The values of `$redirect_guard_result`.
enum class Outcome : std::size_t { allow, deny, absent, error, not_judged };

inline constexpr std::array<std::string_view, 5> outcome_names{"allow", "deny", "absent", "error",
                                                               "not_judged"};

constexpr Outcome outcome_of(Reason reason) {
    if (!is_refusal(reason)) {
        return reason == Reason::none ? Outcome::absent : Outcome::allow;
    }
    return reason >= Reason::no_snapshot ? Outcome::error : Outcome::deny;
}

/// Why `report` has not judged a body.
enum class Unjudged : std::uint8_t { no, body_not_read, streamed_body };

inline constexpr std::array<std::string_view, 3> unjudged_names{"", "body_not_read",
                                                                "streamed_body"};

}  // namespace redirect_guard
