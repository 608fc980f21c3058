#pragma once

#include <string_view>

#include "redirect_guard/reason.h"

namespace redirect_guard {

/// The ways in which a backend might read a body.
struct BodyFormat {
    /// Not `none` if one of them is a way that cannot be searched.
    Reason refusal = Reason::none;
    bool json = false;
    bool form = false;
    /// A backend that heeds the declared charset reads bytes above 0x7F as other characters.
    bool latin = false;
};

inline constexpr std::string_view utf8_byte_order_mark = "\xEF\xBB\xBF";

/// `body` is not empty.
BodyFormat format_of(std::string_view content_type, std::string_view body);

}  // namespace redirect_guard
