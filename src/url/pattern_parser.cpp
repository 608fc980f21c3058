#include <algorithm>
#include <optional>
#include <utility>

#include "redirect_guard/ascii.h"
#include "redirect_guard/pattern.h"
#include "url/parsers.h"
#include "url/path.h"
#include "url/percent.h"
#include "url/stars.h"

namespace redirect_guard {
namespace {

Problem shape_problem(Reason reason) {
    // No setting raises a pattern's limit, as one does a URL's.
    if (reason == Reason::url_too_long) {
        return {"url_too_long",
                "A pattern has at most " + std::to_string(max_url_bytes) +
                    " bytes, once its path is percent-encoded. Match a shorter prefix."};
    }
    const ReasonText& text = describe(reason);
    std::string message(text.message);
    constexpr std::string_view subject = "redirect URL";
    if (const auto at = message.find(subject); at != std::string::npos) {
        message.replace(at, subject.size(), "pattern");
    }
    return {std::string(text.name), message + " " + std::string(text.hint)};
}

/// Inlined, it draws a false -Warray-bounds from GCC 12.
[[gnu::noinline]] Problem missing_scheme(std::string_view text) {
    if (text.starts_with('*')) {
        return {"misplaced_wildcard",
                "A pattern cannot begin with a *. Write the scheme and the host, as in "
                "https://*.example.com/*."};
    }
    if (const auto end = text.find("://"); end != 0 && end < text.find_first_of("/ ")) {
        return {"scheme_not_https",
                "A scheme begins with a letter, and has only letters, digits, +, - and dots. A "
                "browser would read this as a relative path."};
    }
    return {"scheme_not_https",
            text.starts_with('/') && !text.starts_with("//")
                ? "A pattern is an absolute URL. A path on the same site needs none: the operator "
                  "allows those with redirect_guard_relative."
                : "The pattern does not begin with a scheme. Give an absolute URL, such as "
                  "https://app.example.com/done."};
}

/// The scheme in lower case, if a pattern may have it.
Result<std::string> read_scheme(std::string_view text) {
    std::string scheme(leading_scheme(text));
    std::ranges::transform(scheme, scheme.begin(), ascii::to_lower);
    const std::string_view rest = text.substr(scheme.size());
    // In `example.com:8443/cb`, what looks like a scheme is a host.
    const std::string_view head = rest.substr(0, rest.find_first_of("/?#"));
    const bool port_follows = scheme.ends_with(':') && !head.empty() &&
                              head.find_first_not_of("0123456789") == std::string_view::npos;
    if (scheme.empty() || port_follows) {
        return missing_scheme(text);
    }
    if (is_never_granted(scheme, rest)) {
        return Problem{"forbidden_scheme",
                       "This " + std::string(scheme_name(scheme)) +
                           ": URL could run code, read local data or open another URL, so it can "
                           "never be allowed. Use https, or a scheme that is the app's own."};
    }
    return scheme;
}

/// A literal is its own sample. A `*` where it would have a meaning in a pattern is a slip.
Result<std::string> take_literal(std::string_view text, std::string_view scheme, Pattern& pattern) {
    const std::string_view rest = text.substr(0, text.find_first_of("?#")).substr(scheme.size());
    if (rest.ends_with('*') || rest.find('*') < rest.find('/')) {
        return Problem{"misplaced_wildcard",
                       "A literal pattern is one URL, in which a * stands for nothing. Remove the "
                       "*, or match by prefix."};
    }
    if (text.size() > max_literal_bytes) {
        return Problem{"url_too_long", "A literal pattern has at most " +
                                           std::to_string(max_literal_bytes) + " bytes."};
    }
    pattern.literal = text;
    return pattern.literal;
}

Result<std::string> take_sample(std::string_view text, Pattern& pattern) {
    if (pattern.match == Match::literal) {
        return take_literal(text, pattern.scheme, pattern);
    }
    if (text.find_first_of("?#") != std::string_view::npos) {
        return Problem{"query_or_fragment",
                       "A query or fragment counts only when match is literal. Choose that, or "
                       "remove the ? or # and what follows it."};
    }
    return take_stars(text, pattern.scheme, pattern);
}

/// A browser would re-encode or refuse other characters.
bool is_app_host(std::string_view host) {
    return host.size() <= max_host_bytes && std::ranges::all_of(host, [](char c) {
               return ascii::is_letter(c) || ascii::is_digit(c) ||
                      std::string_view("-._~+=:").find(c) != std::string_view::npos;
           });
}

std::optional<Problem> parse_sample(std::string_view sample, Address& address) {
    const Reason reason = parse_address(sample, address);
    if (reason == Reason::ip_address) {
        return Problem{"ip_address",
                       "The host ends in a number, but is not an IP address as browsers show it. "
                       "Write four plain numbers, as in 192.0.2.1, or IPv6 in brackets."};
    }
    if (reason != Reason::none) {
        return shape_problem(reason);
    }
    if (address.kind == TargetKind::app && !is_app_host(address.url.host)) {
        return shape_problem(Reason::invalid_label);
    }
    if (const std::string path = percent_decode(address.url.path);
        could_climb(path) || has_current_segment(path)) {
        return Problem{"dot_segment",
                       "A pattern has no . or .. segment. Write the path that it leads to."};
    }
    return std::nullopt;
}

std::vector<std::string> split_segments(std::string_view path) {
    std::vector<std::string> segments;
    do {
        path.remove_prefix(path.empty() ? 0 : 1);
        const std::string_view segment = path.substr(0, path.find('/'));
        segments.push_back(percent_decode(segment));
        path.remove_prefix(segment.size());
    } while (!path.empty());
    return segments;
}

}  // namespace

Result<Pattern> parse_any_pattern(std::string_view text, Match match) {
    if (const Reason reason = check_characters(text, max_url_bytes); reason != Reason::none) {
        return shape_problem(reason);
    }
    Result<std::string> scheme = read_scheme(text);
    if (!scheme) {
        return scheme.problem();
    }
    Pattern pattern;
    pattern.scheme = std::move(*scheme);
    pattern.match = match;
    const Result<std::string> sample = take_sample(text, pattern);
    if (!sample) {
        return sample.problem();
    }
    Address address;
    if (auto problem = parse_sample(*sample, address)) {
        return *problem;
    }
    const std::string_view host = address.url.host;
    if (pattern.wildcard && host.find('.') == std::string_view::npos) {
        return shape_problem(Reason::empty_host);
    }
    pattern.host = host.substr(pattern.wildcard ? host.find('.') + 1 : 0);
    pattern.port = address.url.port;
    pattern.segments = split_segments(address.url.path);
    if (to_string(pattern).size() > max_url_bytes) {
        return shape_problem(Reason::url_too_long);
    }
    return pattern;
}

Result<Pattern> parse_pattern(std::string_view text) {
    Result<Pattern> pattern = parse_any_pattern(text, Match::prefix);
    if (!pattern || kind_of(*pattern) == TargetKind::https_name) {
        return pattern;
    }
    return shape_problem(pattern->scheme == https_scheme ? Reason::ip_address
                                                         : Reason::scheme_not_https);
}

std::optional<Problem> check_single_url(std::string_view text) {
    const auto query = text.find('?');
    for (std::size_t at = 1; at < text.size() && at <= max_url_bytes; ++at) {
        const std::string_view before = text.substr(0, at);
        // In a query, %20 parts the values of one parameter, such as OAuth's scopes.
        if (before.ends_with(',') || before.ends_with(' ') ||
            (before.ends_with("%20") && at < query)) {
            const std::string_view scheme = leading_scheme(text.substr(at));
            const bool begins_url =
                scheme.ends_with('/') ||
                (!scheme.empty() && text.substr(at + scheme.size()).starts_with('/'));
            if (begins_url && before.find_first_not_of(' ') != std::string_view::npos) {
                return Problem{"joined_urls",
                               "This is several URLs in one, which would match none of them. Add "
                               "one at a time."};
            }
        }
    }
    return std::nullopt;
}

}  // namespace redirect_guard
