#include "redirect_guard/url.h"

#include <arpa/inet.h>

#include <algorithm>
#include <charconv>

#include "redirect_guard/ascii.h"
#include "url/parsers.h"

namespace redirect_guard {
namespace {

/// The characters that shape a URL, each as one bit.
namespace mark {
constexpr unsigned slash = 1;
constexpr unsigned end_of_path = 2;
constexpr unsigned backslash = 4;
constexpr unsigned at = 8;
constexpr unsigned percent = 16;
constexpr unsigned space = 32;
constexpr unsigned colon = 64;
constexpr unsigned dot = 128;
}  // namespace mark

constexpr auto marks = [] {
    std::array<std::uint8_t, 256> table{};
    table['/'] = mark::slash;
    table['?'] = table['#'] = mark::end_of_path;
    table['\\'] = mark::backslash;
    table['@'] = mark::at;
    table['%'] = mark::percent;
    table[' '] = mark::space;
    table[':'] = mark::colon;
    table['.'] = mark::dot;
    return table;
}();

/// A stretch of a URL, and the marks in it.
struct Part {
    std::string_view text;
    unsigned marks = 0;

    [[nodiscard]] bool has(unsigned mark) const { return (marks & mark) != 0; }
};

Part take_part(std::string_view& rest, unsigned ends) {
    Part part;
    std::size_t size = 0;
    for (; size < rest.size(); ++size) {
        const unsigned found = marks[static_cast<unsigned char>(rest[size])];
        if ((found & ends) != 0) {
            break;
        }
        part.marks |= found;
    }
    part.text = rest.substr(0, size);
    rest.remove_prefix(size);
    return part;
}

/// What follows the scheme, up to the query or fragment.
struct Parts {
    explicit Parts(std::string_view rest)
        : authority(take_part(rest, mark::slash | mark::end_of_path)),
          path(take_part(rest, mark::end_of_path)),
          host(authority.text) {
        if (authority.has(mark::colon)) {
            // The colons of an IPv6 address are not the port's.
            const auto colon = host.find(':', host.starts_with('[') ? host.find(']') : 0);
            port = colon == std::string_view::npos ? "" : host.substr(colon + 1);
            host = host.substr(0, colon);
        }
    }

    Part authority;
    Part path;
    std::string_view host;
    std::string_view port;
};

/// Checks all but the host, and fills in the port and the path.
Reason read_parts(const Parts& parts, std::uint16_t implied, Url& url) {
    if (parts.authority.has(mark::backslash) || parts.path.has(mark::backslash)) {
        return Reason::backslash;
    }
    if (parts.authority.has(mark::at)) {
        return Reason::userinfo;
    }
    if (parts.authority.has(mark::percent)) {
        return Reason::percent_in_authority;
    }
    if (parts.authority.has(mark::space)) {
        return Reason::space_in_authority;
    }
    url.port = implied;
    if (!parts.port.empty()) {
        const auto [end, error] = std::from_chars(parts.port.begin(), parts.port.end(), url.port);
        if (error != std::errc{} || end != parts.port.end() || (url.port == 0 && implied == 0)) {
            return Reason::invalid_port;
        }
    }
    url.path = parts.path.text;
    url.plain_path = !parts.path.has(mark::percent) &&
                     (!parts.path.has(mark::dot) || url.path.find("..") == std::string_view::npos);
    return Reason::none;
}

/// Gives one spelling to each IPv6 address. `inet_pton` takes IPv4 as four plain numbers only.
bool read_ip_address(std::string_view host, Url& url) {
    const bool bracketed = host.starts_with('[') && host.ends_with(']');
    const std::string_view digits = bracketed ? host.substr(1, host.size() - 2) : host;
    char* const text = url.host_buffer.data();
    in6_addr binary{};
    if (digits.size() >= INET6_ADDRSTRLEN) {
        return false;
    }
    *std::copy(digits.begin(), digits.end(), text) = '\0';
    if (inet_pton(bracketed ? AF_INET6 : AF_INET, text, &binary) != 1) {
        return false;
    }
    url.host = host;
    if (bracketed) {
        const std::size_t size =
            std::string_view(inet_ntop(AF_INET6, &binary, text + 1, INET6_ADDRSTRLEN)).size();
        text[0] = '[';
        text[size + 1] = ']';
        url.host = {text, size + 2};
    }
    return true;
}

Reason read_web_host(std::string_view host, Address& address) {
    const Reason reason = parse_host(host, address.url.host_buffer, address.url.host);
    if (reason == Reason::ip_address && read_ip_address(host, address.url)) {
        address.kind = TargetKind::address;
        return Reason::none;
    }
    address.kind = address.scheme == https_scheme ? TargetKind::https_name : TargetKind::http_name;
    return reason;
}

}  // namespace

bool is_loopback_host(std::string_view host) {
    constexpr std::string_view localhost = "localhost";
    if (host == "127.0.0.1" || host == "[::1]") {
        return true;
    }
    HostBuffer buffer;
    std::string_view name;
    return host.size() >= localhost.size() &&
           ascii::equals_folded(host.substr(host.size() - localhost.size()), localhost) &&
           ascii::is_ascii(host) && parse_host(host, buffer, name) == Reason::none &&
           is_within(name, localhost);
}

void find_labels(Url& url) {
    url.label_starts[0] = 0;
    url.label_count = 1;
    for (std::size_t index = 0; index < url.host.size() && url.label_count < max_labels; ++index) {
        if (url.host[index] == '.') {
            url.label_starts[url.label_count++] = static_cast<std::uint8_t>(index + 1);
        }
    }
}

Reason parse_any_url(std::string_view text, const UrlRules& rules, Url& url) {
    if (const Reason reason = check_characters(text, rules.max_bytes); reason != Reason::none) {
        return reason;
    }
    if (rules.relative && text.starts_with('/')) {
        return check_relative(text);
    }
    const bool secure = ascii::starts_with_folded(text, https_scheme);
    if (!secure &&
        (rules.loopback == Loopback::off || !ascii::starts_with_folded(text, http_scheme))) {
        return Reason::scheme_not_https;
    }
    const Parts parts(text.substr(secure ? https_scheme.size() : http_scheme.size()));
    const bool local = rules.loopback == Loopback::on && is_loopback_host(parts.host);
    if (!secure && !local) {
        return Reason::scheme_not_https;
    }
    if (const Reason reason = read_parts(parts, default_port, url); reason != Reason::none) {
        return reason;
    }
    if (local) {
        return Reason::loopback;
    }
    const Reason reason = parse_host(parts.host, url.host_buffer, url.host);
    if (reason == Reason::none) {
        find_labels(url);
    }
    return reason;
}

Reason parse_url(std::string_view text, const UrlRules& rules, Url& url) {
    return text.size() <= rules.max_bytes && parse_plain_url(text, url)
               ? Reason::none
               : parse_any_url(text, rules, url);
}

Reason parse_url(std::string_view text, Loopback loopback, Url& url) {
    return parse_url(text, UrlRules{.loopback = loopback}, url);
}

Reason parse_address(std::string_view text, Address& address) {
    const std::string_view written = leading_scheme(text);
    std::transform(written.begin(), written.end(), address.scheme_buffer.begin(),
                   [](char c) { return ascii::to_lower(c); });
    const std::string_view scheme(address.scheme_buffer.data(), written.size());
    // A browser finds a host in `https:host` too.
    if (scheme.empty() || scheme == "https:" || scheme == "http:") {
        return Reason::scheme_not_https;
    }
    address.scheme = scheme;
    Parts parts(text.substr(scheme.size()));
    if (scheme.ends_with(':')) {
        parts.host = parts.authority.text;
        parts.port = {};
    }
    const std::uint16_t implied = implied_port(scheme);
    if (const Reason reason = read_parts(parts, implied, address.url); reason != Reason::none) {
        return reason;
    }
    if (implied != 0) {
        return read_web_host(parts.host, address);
    }
    address.kind = TargetKind::app;
    address.url.host = parts.host;
    return parts.host.empty() && !parts.authority.text.empty() ? Reason::empty_host : Reason::none;
}

}  // namespace redirect_guard
