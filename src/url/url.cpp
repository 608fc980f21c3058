#include "redirect_guard/url.h"

#include <algorithm>
#include <charconv>

#include "redirect_guard/ascii.h"
#include "url/parsers.h"

namespace redirect_guard {
namespace {

constexpr std::string_view https = "https://";
constexpr std::string_view http = "http://";

/// The length of the well-formed sequence that `text` begins with, or 0 (Unicode, table 3-7).
std::size_t utf8_sequence_size(std::string_view text) {
    const auto in = [text](std::size_t index, unsigned low, unsigned high) {
        return index < text.size() && static_cast<unsigned char>(text[index]) >= low &&
               static_cast<unsigned char>(text[index]) <= high;
    };
    const auto lead = static_cast<unsigned char>(text.front());
    if (in(0, 0xC2, 0xDF)) {
        return in(1, 0x80, 0xBF) ? 2 : 0;
    }
    if (in(0, 0xE0, 0xEF)) {
        const bool second = in(1, lead == 0xE0 ? 0xA0 : 0x80, lead == 0xED ? 0x9F : 0xBF);
        return second && in(2, 0x80, 0xBF) ? 3 : 0;
    }
    const bool second = in(1, lead == 0xF0 ? 0x90 : 0x80, lead == 0xF4 ? 0x8F : 0xBF);
    return in(0, 0xF0, 0xF4) && second && in(2, 0x80, 0xBF) && in(3, 0x80, 0xBF) ? 4 : 0;
}

Reason check_characters(std::string_view text) {
    if (text.size() > max_url_bytes) {
        return Reason::url_too_long;
    }
    for (std::size_t position = 0; position < text.size();) {
        const auto byte = static_cast<unsigned char>(text[position]);
        if (byte < 0x20 || byte == 0x7F) {
            return Reason::control_character;
        }
        const std::size_t size = byte < 0x80 ? 1 : utf8_sequence_size(text.substr(position));
        if (size == 0) {
            return Reason::invalid_utf8;
        }
        position += size;
    }
    return text.starts_with(' ') || text.ends_with(' ') ? Reason::surrounding_space : Reason::none;
}

/// What follows the scheme, up to the query or fragment.
struct Parts {
    std::string_view authority;
    std::string_view host;
    std::string_view port;
    std::string_view path;
};

Parts split(std::string_view text) {
    text = text.substr(0, text.find('#'));
    text = text.substr(0, text.find('?'));
    const std::string_view authority = text.substr(0, text.find('/'));
    // The colons of an IPv6 address are not the port's.
    const auto colon = authority.find(':', authority.starts_with('[') ? authority.find(']') : 0);
    return {authority, authority.substr(0, colon),
            colon == std::string_view::npos ? "" : authority.substr(colon + 1),
            text.substr(authority.size())};
}

Reason check_delimiters(const Parts& parts) {
    const auto has = [](std::string_view text, char c) { return text.find(c) != text.npos; };
    if (has(parts.authority, '\\') || has(parts.path, '\\')) {
        return Reason::backslash;
    }
    if (has(parts.authority, '@')) {
        return Reason::userinfo;
    }
    if (has(parts.authority, '%')) {
        return Reason::percent_in_authority;
    }
    return has(parts.authority, ' ') ? Reason::space_in_authority : Reason::none;
}

bool parse_port(std::string_view text, std::uint16_t& port) {
    port = default_port;
    const auto [end, error] = std::from_chars(text.begin(), text.end(), port);
    return text.empty() || (error == std::errc{} && end == text.end());
}

bool is_loopback(std::string_view host) {
    return ascii::equals_folded(host, "localhost") || host == "127.0.0.1" || host == "[::1]";
}

void find_labels(Url& url) {
    url.label_starts[0] = 0;
    url.label_count = 1;
    for (std::size_t index = 0; index < url.host.size(); ++index) {
        if (url.host[index] == '.') {
            url.label_starts[url.label_count++] = static_cast<std::uint8_t>(index + 1);
        }
    }
}

}  // namespace

Reason parse_any_url(std::string_view text, Loopback loopback, Url& url) {
    if (const Reason reason = check_characters(text); reason != Reason::none) {
        return reason;
    }
    const bool secure = ascii::starts_with_folded(text, https);
    if (!secure && !ascii::starts_with_folded(text, http)) {
        return Reason::scheme_not_https;
    }
    const Parts parts = split(text.substr(secure ? https.size() : http.size()));
    const bool local = loopback == Loopback::on && is_loopback(parts.host);
    if (!secure && !local) {
        return Reason::scheme_not_https;
    }
    if (const Reason reason = check_delimiters(parts); reason != Reason::none) {
        return reason;
    }
    if (!parse_port(parts.port, url.port)) {
        return Reason::invalid_port;
    }
    if (local) {
        return Reason::loopback;
    }
    if (const Reason reason = parse_host(parts.host, url.host_buffer, url.host);
        reason != Reason::none) {
        return reason;
    }
    find_labels(url);
    url.path = parts.path;
    url.plain_path = url.path.find('%') == text.npos && url.path.find("..") == text.npos;
    return Reason::none;
}

Reason parse_url(std::string_view text, Loopback loopback, Url& url) {
    return parse_plain_url(text, url) ? Reason::none : parse_any_url(text, loopback, url);
}

}  // namespace redirect_guard
