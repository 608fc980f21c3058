#pragma once

#include <curl/curl.h>
#include <string>
#include <string_view>

namespace redirect_guard {

// The addresses that the sidecar connects to. libcurl reads them, as it will when connecting.

/// Empty if the URL is malformed or lacks the part.
[[nodiscard]] std::string url_part(const std::string& text, CURLUPart part);
/// Without brackets. Empty if the URL is malformed.
[[nodiscard]] std::string url_host(const std::string& url);
[[nodiscard]] bool url_has_credentials(const std::string& url);
[[nodiscard]] bool is_loopback(const std::string& host);
/// A `%` that begins no escape stands for itself.
[[nodiscard]] std::string url_unescape(const std::string& text);
/// An IPv6 address as a URL writes it, or any other host, as sockets take it.
[[nodiscard]] std::string without_brackets(std::string_view host);

}  // namespace redirect_guard
