#pragma once

#include <array>
#include <cstdint>
#include <string_view>

#include "redirect_guard/pattern.h"
#include "redirect_guard/url.h"
#include "url/scheme.h"

namespace redirect_guard {

/// Applies every shape rule in order, a byte at a time. It defines the result of `parse_url`.
Reason parse_any_url(std::string_view text, const UrlRules& rules, Url& url);

/// A shortcut with vector instructions, for the URLs that most requests carry. It refuses nothing:
/// false means "ask `parse_any_url`", and is all that it says on a platform without them.
bool parse_plain_url(std::string_view text, Url& url);

/// The rules for length and characters, which come before all others.
Reason check_characters(std::string_view text, std::size_t max_bytes);

/// `relative`, or the refusal. The text begins with a slash, and has passed `check_characters`.
Reason check_relative(std::string_view text);

/// The same doubt about any relative reference, with or without a first slash.
bool could_leave_site(std::string_view reference);

/// A URL of any scheme, which a grant or an app's pattern may admit.
struct Address {
    Address() {}  // NOLINT(modernize-use-equals-default): it must not spend time on the buffer

    /// Its labels are not counted. An app's host is as written, or in `urn:a:b/c` it is `a:b`.
    Url url;
    /// In lower case, with its `://` or `:`.
    std::string_view scheme;
    TargetKind kind = TargetKind::app;
    std::array<char, max_scheme_bytes> scheme_buffer;
};

/// Returns `none` with `address` filled in, or the refusal. The text has passed
/// `check_characters`. An IP address counts only in the form that browsers show.
Reason parse_address(std::string_view text, Address& address);

/// A shortcut to that, as `parse_plain_url` is, for `http` and apps.
bool parse_plain_address(std::string_view text, Address& address);

/// The port of a URL that names none. An app's is 0, which it therefore cannot name.
constexpr std::uint16_t implied_port(std::string_view scheme) {
    constexpr std::uint16_t http_port = 80;
    return scheme == https_scheme ? default_port : scheme == http_scheme ? http_port : 0;
}

/// Fills in `label_starts` and `label_count` from `host`.
void find_labels(Url& url);

bool is_loopback_host(std::string_view host);

}  // namespace redirect_guard
