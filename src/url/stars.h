#pragma once

#include <string>
#include <string_view>

#include "redirect_guard/pattern.h"
#include "redirect_guard/result.h"

namespace redirect_guard {

/// Notes in `pattern` what each `*` of `text` stands for, and returns a sample URL without them.
/// The text begins with `scheme`, here in lower case, and has no query or fragment.
Result<std::string> take_stars(std::string_view text, std::string_view scheme, Pattern& pattern);

}  // namespace redirect_guard
