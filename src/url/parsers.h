#pragma once

#include <string_view>

#include "redirect_guard/url.h"

namespace redirect_guard {

/// Applies every shape rule in order, a byte at a time. It defines the result of `parse_url`.
Reason parse_any_url(std::string_view text, Loopback loopback, Url& url);

/// A shortcut with vector instructions, for the URLs that most requests carry. It refuses nothing:
/// false means "ask `parse_any_url`", and is all that it says on a platform without them.
bool parse_plain_url(std::string_view text, Url& url);

}  // namespace redirect_guard
