#pragma once

#include <cstddef>
#include <string_view>

#include "redirect_guard/url.h"

namespace redirect_guard {

inline constexpr std::string_view https_scheme = "https://";
inline constexpr std::string_view http_scheme = "http://";
/// With its `://`. It may be a host name in reverse.
inline constexpr std::size_t max_scheme_bytes = max_host_bytes + 3;

/// The scheme that `text` begins with, as written and with its `://` or `:`; or nothing.
std::string_view leading_scheme(std::string_view text, std::size_t max_name_bytes = max_host_bytes);

/// Without the `://` or `:`.
constexpr std::string_view scheme_name(std::string_view scheme) {
    return scheme.substr(0, scheme.size() - (scheme.ends_with('/') ? 3 : 1));
}

/// Whether a scheme of this lower-case name runs code, reads local data, wraps another URL, or is
/// one of a browser's own other than `http` and `https`.
bool is_forbidden_scheme(std::string_view name);

/// Whether no grant or pattern can ever admit a URL of this lower-case scheme, as `leading_scheme`
/// gives it, that goes on with `rest`.
bool is_never_granted(std::string_view scheme, std::string_view rest);

/// `example.com` for `com.example`. The name is no longer than a host.
std::string_view reverse_labels(std::string_view name, HostBuffer& buffer);

}  // namespace redirect_guard
