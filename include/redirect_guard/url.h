#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <string_view>

#include "redirect_guard/reason.h"

namespace redirect_guard {

/// Of a pattern, and of a URL unless `UrlRules` allow more.
inline constexpr std::size_t max_url_bytes = 2048;
/// The most that `UrlRules` may allow.
inline constexpr std::size_t max_url_limit = std::size_t{64} * 1024;
inline constexpr std::size_t max_host_bytes = 253;
inline constexpr std::size_t max_label_bytes = 63;
inline constexpr std::size_t max_labels = (max_host_bytes + 1) / 2;
inline constexpr std::uint16_t default_port = 443;

/// Whether `localhost`, the names under it, `127.0.0.1` and `[::1]` are allowed.
enum class Loopback : bool { off, on };

/// The operator's switches for a URL's shape.
struct UrlRules {
    Loopback loopback = Loopback::off;
    /// Whether a path on the same site is allowed.
    bool relative = false;
    std::size_t max_bytes = max_url_bytes;
};

using HostBuffer = std::array<char, max_host_bytes + 1>;

/// The parts of a URL that count. They point into the parsed text or into `host_buffer`.
struct Url {
    Url() {}  // NOLINT(modernize-use-equals-default): `Url{}` must not spend time on the buffer
    Url(const Url&) = delete;
    Url& operator=(const Url&) = delete;

    /// Lower-case ASCII, with no final dot.
    std::string_view host;
    /// As written: empty, or beginning with a slash.
    std::string_view path;
    std::uint16_t port = default_port;
    /// The path is known to hold no `%` and no `..`, so it needs no decoding and cannot climb.
    bool plain_path = false;
    /// Where each label of the host begins, from the left.
    std::uint8_t label_count = 0;
    std::array<std::uint8_t, max_labels> label_starts;
    HostBuffer host_buffer;
};

/// Applies the shape rules. Returns `none` with `url` filled in, `loopback`, `relative` or the
/// refusal.
[[nodiscard]] Reason parse_url(std::string_view text, const UrlRules& rules, Url& url);
[[nodiscard]] Reason parse_url(std::string_view text, Loopback loopback, Url& url);

/// Applies the host rule alone. On `none`, `host` points into `buffer`.
[[nodiscard]] Reason parse_host(std::string_view text, HostBuffer& buffer, std::string_view& host);

/// Whether `host` is `domain`, or lies under it at a label boundary.
[[nodiscard]] constexpr bool is_within(std::string_view host, std::string_view domain) {
    return host.ends_with(domain) &&
           (host.size() == domain.size() || host[host.size() - domain.size() - 1] == '.');
}

}  // namespace redirect_guard
