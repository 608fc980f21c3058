#pragma once

#include <chrono>
#include <optional>
#include <string>
#include <string_view>

#include "sidecar/accounts/sessions.h"
#include "sidecar/http/message.h"

namespace redirect_guard {

// How a browser shows its session: a cookie, and a header that only the console's script can add.

inline constexpr std::string_view csrf_header = "x-csrf-token";
inline constexpr std::string_view session_cookie_name = "redirect_guard_session";

[[nodiscard]] std::optional<std::string_view> session_cookie(const Request& request,
                                                             const Policy& policy);
/// A value for `Set-Cookie`. With no lifetime, it removes the cookie.
[[nodiscard]] std::string set_session_cookie(const Request& request, const Policy& policy,
                                             std::string_view secret,
                                             std::chrono::milliseconds lifetime);

/// No form can send the header, and another site's script would need leave by CORS, which is never
/// given. So any value will do where the page cannot know the token yet.
std::string_view require_csrf_header(const Request& request);
void require_csrf_token(const Request& request, const std::string& expected);

}  // namespace redirect_guard
