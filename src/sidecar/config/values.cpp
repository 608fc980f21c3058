#include "sidecar/config/values.h"

#include <algorithm>
#include <array>
#include <optional>
#include <sstream>
#include <utility>

#include "sidecar/base/errors.h"
#include "sidecar/base/text.h"
#include "sidecar/base/urls.h"

namespace redirect_guard {
namespace {

using namespace std::chrono_literals;

constexpr Duration max_duration = 3650 * 24h;
constexpr std::size_t max_resolvers = 8;
/// What a DNS label's 63 bytes leave beside `_` and `-verification`.
constexpr std::size_t max_record_label_bytes = 49;
constexpr std::size_t max_webhook_url_bytes = 2048;
constexpr std::uint16_t dns_port = 53;

Problem bad_value(std::string message) {
    return {"invalid_value", std::move(message)};
}

Result<ResolverAddress> parse_resolver(const std::string& url) {
    const std::string scheme = url_part(url, CURLUPART_SCHEME);
    const std::string host = url_host(url);
    const auto port = parse_number<std::uint16_t>(url_part(url, CURLUPART_PORT));
    if (scheme == "dns" && !host.empty()) {
        return ResolverAddress{
            ResolverAddress::Transport::dns, url, {host, port.value_or(dns_port)}};
    }
    if (scheme == "https" || (scheme == "http" && is_loopback(host))) {
        return ResolverAddress{ResolverAddress::Transport::doh, url, {host, port.value_or(0)}};
    }
    return bad_value(scheme == "http"
                         ? "http:// is for loopback hosts only; write https://"
                         : "write each resolver as https://host/dns-query or dns://host:port");
}

}  // namespace

Result<std::string> parse_text(std::string_view text) {
    if (printable(text) != text) {
        return bad_value("it holds a control character or invalid UTF-8");
    }
    return std::string(text);
}

Result<std::filesystem::path> parse_path(std::string_view text) {
    if (text.empty()) {
        return bad_value("the path is empty");
    }
    return std::filesystem::path(text);
}

Result<std::filesystem::path> parse_optional_path(std::string_view text) {
    return std::filesystem::path(text);
}

Result<bool> parse_switch(std::string_view text) {
    if (text != "true" && text != "false") {
        return bad_value("write true or false");
    }
    return text == "true";
}

Result<unsigned> parse_count(std::string_view text) {
    const unsigned count = parse_number<unsigned>(text).value_or(0);
    if (count == 0) {
        return bad_value("write a whole number, 1 or more");
    }
    return count;
}

Result<unsigned> parse_percentage(std::string_view text) {
    constexpr unsigned whole = 100;
    const auto percent = parse_number<unsigned>(text.substr(0, text.size() - 1));
    if (!text.ends_with('%') || !percent || *percent > whole) {
        return bad_value("write a whole percentage from 0% to 100%, such as \"10%\"");
    }
    return *percent;
}

Result<unsigned> parse_concurrency(std::string_view text) {
    constexpr unsigned max_concurrency = 512;
    const unsigned count = parse_number<unsigned>(text).value_or(0);
    if (count == 0 || count > max_concurrency) {
        return bad_value("write a whole number from 1 to " + std::to_string(max_concurrency));
    }
    return count;
}

Result<Duration> parse_duration(std::string_view text) {
    constexpr std::array<std::pair<std::string_view, Duration>, 5> units{
        {{"ms", 1ms}, {"s", 1s}, {"m", 1min}, {"h", 1h}, {"d", 24h}}};
    const std::size_t digits = std::min(text.find_first_not_of("0123456789"), text.size());
    const std::int64_t count = parse_number<std::int64_t>(text.substr(0, digits)).value_or(0);
    for (const auto& [name, unit] : units) {
        if (text.substr(digits) == name && count > 0 && count <= max_duration / unit) {
            return count * unit;
        }
    }
    return bad_value("write a duration from 1ms to 3650d, such as 500ms, 30s, 15m, 24h or 7d");
}

Result<Duration> parse_retention(std::string_view text) {
    if (text.empty()) {
        return Duration::zero();
    }
    // Whoever writes 6m for six months must not lose the log.
    Result<Duration> duration = parse_duration(text);
    if (!duration || *duration < 24h) {
        return bad_value("write a duration from 1d to 3650d, or nothing to keep every entry");
    }
    return duration;
}

Result<Endpoint> parse_endpoint(std::string_view text) {
    const std::size_t colon = text.rfind(':');
    if (colon != std::string_view::npos && colon != 0) {
        const std::string_view host = text.substr(0, colon);
        const auto port = parse_number<std::uint16_t>(text.substr(colon + 1));
        if (port && (host.starts_with('[') || host.find_first_of(":/ ") == std::string::npos)) {
            return Endpoint{without_brackets(host), *port};
        }
    }
    return bad_value("write host:port, such as 127.0.0.1:8081 or [::]:8081");
}

Result<LogLevel> parse_log_level(std::string_view text) {
    constexpr std::array<std::string_view, 4> names{"debug", "info", "warning", "error"};
    const auto* const found = std::ranges::find(names, text);
    if (found == names.end()) {
        return bad_value("write debug, info, warning or error");
    }
    return static_cast<LogLevel>(found - names.begin());
}

Result<std::string> parse_database(std::string_view text) {
    if (text.empty() || (text.starts_with("sqlite:") && text != "sqlite:") ||
        text.starts_with("postgresql://") || text.starts_with("postgres://")) {
        return std::string(text);
    }
    return bad_value("write sqlite:PATH or postgresql://...");
}

Result<std::string> parse_record_label(std::string_view text) {
    if (text.empty() || text.size() > max_record_label_bytes ||
        text.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789-") != std::string::npos) {
        return bad_value("write 1 to " + std::to_string(max_record_label_bytes) +
                         " lower-case letters, digits and hyphens");
    }
    return std::string(text);
}

Result<std::vector<ResolverAddress>> parse_resolvers(std::string_view text) {
    std::string spaced(text);
    std::ranges::replace(spaced, ',', ' ');
    std::istringstream words(spaced);
    std::vector<ResolverAddress> resolvers;
    for (std::string url; words >> url;) {
        auto resolver = parse_resolver(url);
        if (!resolver) {
            return resolver.problem();
        }
        if (std::ranges::count(resolvers, url, &ResolverAddress::url) != 0) {
            return bad_value("a resolver is listed twice, and would count twice toward the quorum");
        }
        resolvers.push_back(std::move(*resolver));
    }
    if (resolvers.empty() || resolvers.size() > max_resolvers) {
        return bad_value("list 1 to " + std::to_string(max_resolvers) + " resolvers");
    }
    return resolvers;
}

Result<std::string> parse_download_url(std::string_view text) {
    const std::string url(text);
    const std::string scheme = url_part(url, CURLUPART_SCHEME);
    if (scheme == "https" || (scheme == "http" && is_loopback(url_host(url)))) {
        return url;
    }
    return bad_value("write an https:// address; http:// is for loopback hosts only");
}

Result<std::string> parse_console_url(std::string_view text) {
    const std::string url(text.substr(0, text.find_last_not_of('/') + 1));
    const std::string scheme = url_part(url, CURLUPART_SCHEME);
    if (!text.empty() &&
        (!parse_text(url) || (scheme != "http" && scheme != "https") || url_has_credentials(url) ||
         url.find_first_of("?#") != std::string::npos)) {
        return bad_value("write http[s]://host[:port][/prefix], as browsers reach the sidecar");
    }
    if (url_part(url, CURLUPART_PATH).ends_with("/console")) {
        return bad_value("leave out /console, which is added to it");
    }
    return url;
}

Result<std::string> parse_smtp(std::string_view text) {
    const std::string scheme = url_part(std::string(text), CURLUPART_SCHEME);
    if (text.empty() || scheme == "smtp" || scheme == "smtps") {
        return std::string(text);
    }
    return bad_value("write smtp://host:port or smtps://host:port");
}

Result<Mailbox> parse_sender(std::string_view text) {
    std::string_view name;
    std::string_view address = text;
    if (const std::size_t open = text.rfind('<');
        open != std::string_view::npos && text.ends_with('>')) {
        address = text.substr(open + 1, text.size() - open - 2);
        name = trim_blanks(text.substr(0, open), " \"");
    }
    if (!is_mail_address(address) || !parse_text(name)) {
        return bad_value("write an email address, or Name <address>");
    }
    return Mailbox{std::string(name), std::string(address)};
}

Result<Starttls> parse_starttls(std::string_view text) {
    if (text != "auto" && text != "always") {
        return bad_value("write auto or always");
    }
    return text == "auto" ? Starttls::with_credentials : Starttls::always;
}

Result<std::string> parse_webhook_url(std::string_view text) {
    const std::string url(text);
    if (url.size() > max_webhook_url_bytes) {
        return bad_input("too_long", "A URL may have at most " +
                                         std::to_string(max_webhook_url_bytes) + " bytes.");
    }
    const std::string scheme = url_part(url, CURLUPART_SCHEME);
    if (!parse_text(url) || (scheme != "http" && scheme != "https")) {
        return bad_input("invalid_url", "Write a whole URL that begins https:// or http://.");
    }
    if (url_has_credentials(url)) {
        return bad_input("credentials_in_url",
                         "Leave out the user and password: the signature proves the sender.");
    }
    return url;
}

bool is_mail_address(std::string_view text) {
    const auto is_allowed = [](char letter) {
        constexpr std::string_view specials = "<>()[],;:\\\"";
        return static_cast<unsigned char>(letter) > ' ' && letter != '\x7f' &&
               specials.find(letter) == std::string_view::npos;
    };
    return std::ranges::all_of(text, is_allowed) && std::ranges::count(text, '@') == 1 &&
           !text.starts_with('@') && !text.ends_with('@');
}

}  // namespace redirect_guard
