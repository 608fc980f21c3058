#pragma once

#include <array>
#include <cstddef>
#include <string_view>

#include "redirect_guard/reason.h"

namespace redirect_guard {

/// The values of `$redirect_guard_result`.
enum class Outcome : std::size_t { allow, deny, absent, error };

inline constexpr std::array<std::string_view, 4> outcome_names{"allow", "deny", "absent", "error"};

constexpr Outcome outcome_of(Reason reason) {
    if (!is_refusal(reason)) {
        return reason == Reason::none ? Outcome::absent : Outcome::allow;
    }
    return reason >= Reason::no_snapshot ? Outcome::error : Outcome::deny;
}

}  // namespace redirect_guard
