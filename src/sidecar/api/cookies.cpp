#include "sidecar/api/cookies.h"

#include <algorithm>

#include "redirect_guard/ascii.h"
#include "sidecar/accounts/tokens.h"
#include "sidecar/operations/failure.h"

namespace redirect_guard {
namespace {

bool behind_tls(const Request& request, const Policy& policy) {
    return ascii::starts_with_folded(policy.console_url, "https:") ||
           ascii::starts_with_folded(request.header("x-forwarded-proto").value_or(""), "https");
}

/// With the prefix, browsers let no sibling subdomain plant a session of its own choosing.
std::string cookie_opening(const Request& request, const Policy& policy) {
    return (behind_tls(request, policy) ? "__Host-" : "") + std::string(session_cookie_name) + '=';
}

std::optional<std::string_view> value_after(std::string_view opening, std::string_view cookies) {
    while (!cookies.empty()) {
        cookies.remove_prefix(std::min(cookies.find_first_not_of("; "), cookies.size()));
        const std::string_view cookie = cookies.substr(0, cookies.find(';'));
        if (cookie.starts_with(opening)) {
            return cookie.substr(opening.size());
        }
        cookies.remove_prefix(cookie.size());
    }
    return std::nullopt;
}

}  // namespace

std::optional<std::string_view> session_cookie(const Request& request, const Policy& policy) {
    const std::string opening = cookie_opening(request, policy);
    // A proxy that speaks HTTP/2 to the browser may pass on a header for each cookie.
    for (const auto& [name, cookies] : request.headers) {
        if (const auto value = name == "cookie" ? value_after(opening, cookies) : std::nullopt) {
            return value;
        }
    }
    return std::nullopt;
}

std::string set_session_cookie(const Request& request, const Policy& policy,
                               std::string_view secret, std::chrono::milliseconds lifetime) {
    const auto seconds = std::chrono::ceil<std::chrono::seconds>(lifetime).count();
    return cookie_opening(request, policy).append(secret) + "; Max-Age=" + std::to_string(seconds) +
           "; Path=/; HttpOnly; SameSite=Strict" + (behind_tls(request, policy) ? "; Secure" : "");
}

std::string_view require_csrf_header(const Request& request) {
    if (const std::optional<std::string_view> token = request.header(csrf_header)) {
        return *token;
    }
    throw Failure("missing_csrf_token", "The request has no X-CSRF-Token header.",
                  "Send the session's csrf_token in it, or any text until that is known.");
}

void require_csrf_token(const Request& request, const std::string& expected) {
    if (!same_digest(sha256(require_csrf_header(request)), sha256(expected))) {
        throw Failure("wrong_csrf_token", "X-CSRF-Token is not this session's.",
                      "Reload the page.");
    }
}

}  // namespace redirect_guard
