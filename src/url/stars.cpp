#include "url/stars.h"

#include <algorithm>
#include <optional>
#include <utility>

#include "redirect_guard/ascii.h"
#include "url/parsers.h"

namespace redirect_guard {
namespace {

constexpr auto nowhere = std::string_view::npos;

Problem misplaced(std::string message) {
    return {"misplaced_wildcard", std::move(message)};
}

std::optional<Problem> take_ending(std::string_view& path, Pattern& pattern) {
    if (path.ends_with('*')) {
        path.remove_suffix(path.ends_with("**") ? 2 : 1);
        if (path.ends_with("/.")) {
            return misplaced("A pattern is no regex. For any ending, write /* instead of /.*.");
        }
        pattern.match = Match::prefix;
        pattern.any_ending = !path.ends_with('/');
    }
    if (path.find('*') != nowhere) {
        return misplaced(
            "In a path, a * may only stand at the very end, as in /cb/*. End the pattern there, "
            "and narrow the rest with path_regex.");
    }
    return std::nullopt;
}

bool looks_like_ip_address(std::string_view host) {
    return host.starts_with('[') || (host.find_first_not_of("0123456789.*") == nowhere &&
                                     host.find_first_not_of(".*") != nowhere);
}

std::optional<Problem> check_starred_host(std::string_view host) {
    if (looks_like_ip_address(host)) {
        return misplaced("An IP address cannot have a *. Name each address on its own.");
    }
    const std::string_view name = host.substr(0, host.find_last_not_of('.') + 1);
    // `*.` lacks its domain, which the parser reports.
    if (host != "*." && name.find('*', name.rfind('.') + 1) != nowhere) {
        return misplaced(
            "A * at the end of the host would admit other people's hosts. Name the whole host, and "
            "write /* for any path, as in https://app.example.com/*.");
    }
    if (host.find('*') != host.rfind('*') || host.find('*') > host.find('.')) {
        return misplaced(
            "A host may have one *, in its first label, as in https://*.example.com or "
            "https://pr-*-web.example.com. Add a pattern for each name that follows it.");
    }
    if (!ascii::is_ascii(host.substr(0, host.find('.')))) {
        return misplaced("The label with the * must be in ASCII. Name each such host on its own.");
    }
    return std::nullopt;
}

std::string in_lower_case(std::string_view text) {
    std::string lower(text);
    std::ranges::transform(lower, lower.begin(), ascii::to_lower);
    return lower;
}

}  // namespace

Result<std::string> take_stars(std::string_view text, std::string_view scheme, Pattern& pattern) {
    std::string_view authority = text.substr(scheme.size());
    authority = authority.substr(0, authority.find('/'));
    std::string_view path = text.substr(scheme.size() + authority.size());
    pattern.any_port = scheme.ends_with('/') && authority.ends_with(":*");
    // The sample keeps the colon, so that a port before it is seen as a fault.
    authority.remove_suffix(pattern.any_port ? 1 : 0);
    std::string sample = std::string(scheme).append(authority);
    if (const auto star = authority.find('*'); star != nowhere) {
        if (implied_port(scheme) == 0) {
            return misplaced(
                "In an app's URL, a * may only end the path. Name what follows the scheme, as in "
                "myapp://callback/*.");
        }
        const std::string_view host = authority.substr(
            0, authority.find(':', authority.starts_with('[') ? authority.find(']') : 0));
        if (authority.find('*', host.size()) != nowhere) {
            return misplaced("A port is a number, or a * alone for any port, as in :*/cb.");
        }
        if (auto problem = check_starred_host(host)) {
            return *problem;
        }
        pattern.wildcard = true;
        pattern.label_prefix = in_lower_case(host.substr(0, star));
        pattern.label_suffix = in_lower_case(host.substr(star + 1, host.find('.') - star - 1));
        sample[scheme.size() + star] = 'x';
    }
    if (auto problem = take_ending(path, pattern)) {
        return *problem;
    }
    return sample.append(path);
}

}  // namespace redirect_guard
