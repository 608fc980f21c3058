#include "redirect_guard/outline.h"

#include <algorithm>
#include <optional>
#include <string>

#include "redirect_guard/ascii.h"
#include "url/parsers.h"
#include "url/path.h"
#include "url/scheme.h"

namespace redirect_guard {
namespace {

constexpr std::size_t max_port_digits = 5;
/// The text may have been cut short, and a longer authority so have lost its last `@`.
constexpr std::size_t max_outlined_authority = 512;

bool is_blank_or_control(char c) {
    return static_cast<unsigned char>(c) <= ' ' || c == '\x7F';
}

std::string lowered(std::string_view text) {
    std::string lower(text);
    std::ranges::transform(lower, lower.begin(), ascii::to_lower);
    return lower;
}

/// `reading` may hold blanks and stray bytes, which a browser or a backend may drop.
bool shows_forbidden_scheme(std::string_view reading) {
    std::string text = lowered(reading);
    std::erase_if(text, [](char c) { return is_blank_or_control(c) || (c & 0x80) != 0; });
    const std::string_view scheme = leading_scheme(text, text.size());
    return !scheme.empty() &&
           is_never_granted(scheme, std::string_view(text).substr(scheme.size()));
}

/// Up to the query or fragment, and without what a browser drops.
std::string without_parameters(std::string_view text) {
    std::string kept(text.substr(0, text.find_first_of("?#")));
    std::erase_if(kept, [](char c) { return c == '\t' || c == '\n' || c == '\r'; });
    kept.erase(kept.begin(), std::ranges::find_if_not(kept, is_blank_or_control));
    kept.erase(std::find_if_not(kept.rbegin(), kept.rend(), is_blank_or_control).base(),
               kept.end());
    return kept;
}

/// What is no URL to a browser may still hold a password or a query, as
/// `my_app://user:password@host` does, or a URL that was encoded once too often.
bool could_hide_secret(std::string_view malformed) {
    PathBuffer buffer;
    return loosest_reading(malformed, buffer).find_first_of("@?#") != std::string_view::npos;
}

struct HostAndPort {
    std::string host;
    /// With its colon.
    std::string_view port;
};

/// Nothing if it could be the start of `user:password@`, cut off by a `/`, `?` or `#` in it.
std::optional<HostAndPort> read_authority(std::string_view authority) {
    if (authority.size() > max_outlined_authority) {
        return std::nullopt;
    }
    authority.remove_prefix(authority.rfind('@') + 1);
    const std::string_view written = authority.substr(
        0, authority.find(':', authority.starts_with('[') ? authority.find(']') : 0));
    const std::string_view port = authority.substr(written.size());
    if (port.size() > 1 + max_port_digits ||
        port.find_first_not_of("0123456789", 1) != std::string_view::npos ||
        could_hide_secret(written)) {
        return std::nullopt;
    }
    HostBuffer buffer;
    std::string_view name;
    std::string host = parse_host(written, buffer, name) == Reason::none
                           ? std::string(name)
                           : printable(lowered(written), std::string::npos);
    if (host.size() > Outline::max_host) {
        return std::nullopt;
    }
    return HostAndPort{std::move(host), port.size() > 1 ? port : ""};
}

/// `scheme` has its colon, or is empty. `rest` begins with the authority.
Outline outline_with_host(const std::string& scheme, std::string_view rest) {
    const std::string_view authority = rest.substr(0, rest.find_first_of("/\\"));
    const std::optional<HostAndPort> found = read_authority(authority);
    if (!found) {
        return {};
    }
    const std::string origin = scheme + "//" + found->host + std::string(found->port);
    return {found->host, scheme.empty() || origin.size() > Outline::max_origin ? "" : origin,
            printable(rest.substr(authority.size()), Outline::max_path)};
}

}  // namespace

std::string printable(std::string_view text, std::size_t max_bytes) {
    constexpr std::string_view digits = "0123456789ABCDEF";
    std::string out;
    for (const char c : text) {
        const auto byte = static_cast<unsigned char>(c);
        const bool plain = byte > ' ' && byte < 0x7F && c != '"';
        if (out.size() + (plain ? 1 : 3) > max_bytes) {
            break;
        }
        if (plain) {
            out += c;
        } else {
            out += {'%', digits[byte / 16], digits[byte % 16]};
        }
    }
    return out;
}

Outline outline_of(std::string_view text) {
    const std::string kept = without_parameters(text);
    std::string_view rest = kept;
    const std::string scheme =
        leading_scheme(rest).empty() ? "" : lowered(rest.substr(0, rest.find(':') + 1));
    rest.remove_prefix(scheme.size());
    const std::size_t slashes = std::min(rest.find_first_not_of("/\\"), rest.size());
    if (scheme == "https:" || scheme == "http:" || (scheme.empty() && slashes >= 2)) {
        return outline_with_host(scheme, rest.substr(slashes));
    }
    if (rest.starts_with("//")) {
        return outline_with_host(scheme, rest.substr(2));
    }
    if (!rest.starts_with('/') && could_hide_secret(rest)) {
        return {};
    }
    const bool has_path = scheme.empty() || !is_never_granted(scheme, rest);
    return {"", scheme, has_path ? printable(rest, Outline::max_path) : ""};
}

bool is_waivable(std::string_view text) {
    PathBuffer buffer;
    return std::ranges::none_of(text, [](char c) { return c != ' ' && is_blank_or_control(c); }) &&
           !shows_forbidden_scheme(text) && !shows_forbidden_scheme(loosest_reading(text, buffer));
}

}  // namespace redirect_guard
