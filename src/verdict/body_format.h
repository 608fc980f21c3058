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
    bool multipart = false;
};

/// `body` is not empty.
BodyFormat format_of(std::string_view content_type, std::string_view body);

}  // namespace redirect_guard
