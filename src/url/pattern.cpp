#include "redirect_guard/pattern.h"

#include <algorithm>

#include "redirect_guard/ascii.h"
#include "url/parsers.h"

namespace redirect_guard {
namespace {

/// Escapes all but RFC 3986's `pchar`, and `*`, which a pattern may not show.
void append_encoded(std::string& out, std::string_view segment) {
    constexpr std::string_view kept = "-._~!$&'()+,;=:@";
    constexpr std::string_view digits = "0123456789ABCDEF";
    for (const char c : segment) {
        if (ascii::is_letter(c) || ascii::is_digit(c) || kept.find(c) != std::string_view::npos) {
            out += c;
        } else {
            const auto byte = static_cast<unsigned char>(c);
            out += {'%', digits[byte / 16], digits[byte % 16]};
        }
    }
}

}  // namespace

std::string to_string(const Pattern& pattern) {
    if (pattern.match == Match::literal) {
        return pattern.literal;
    }
    std::string text = pattern.scheme;
    if (pattern.wildcard) {
        text += pattern.label_prefix + '*' + pattern.label_suffix + '.';
    }
    text += pattern.host;
    if (pattern.any_port) {
        text += ":*";
    } else if (pattern.port != implied_port(pattern.scheme)) {
        text += ':' + std::to_string(pattern.port);
    }
    // A browser gives an app's URL no slash that it was written without.
    if (kind_of(pattern) == TargetKind::app && !text.ends_with(':') &&
        pattern.segments.size() == 1 && pattern.segments.front().empty()) {
        return text;
    }
    for (const std::string& segment : pattern.segments) {
        text += '/';
        append_encoded(text, segment);
    }
    return pattern.any_ending ? text + '*' : text;
}

TargetKind kind_of(const Pattern& pattern) {
    if (implied_port(pattern.scheme) == 0) {
        return TargetKind::app;
    }
    // No name ends in a number.
    const std::string_view host = pattern.host;
    if (host.starts_with('[') ||
        std::ranges::all_of(host.substr(host.rfind('.') + 1), ascii::is_digit)) {
        return TargetKind::address;
    }
    return pattern.scheme == https_scheme ? TargetKind::https_name : TargetKind::http_name;
}

bool is_loopback(const Pattern& pattern) {
    return kind_of(pattern) != TargetKind::app && is_loopback_host(pattern.host);
}

std::string provable_host(const Pattern& pattern) {
    const TargetKind kind = kind_of(pattern);
    if (kind != TargetKind::app) {
        return kind == TargetKind::https_name ? pattern.host : "";
    }
    HostBuffer reversed;
    HostBuffer buffer;
    std::string_view host;
    const Reason reason =
        parse_host(reverse_labels(scheme_name(pattern.scheme), reversed), buffer, host);
    return std::string(reason == Reason::none && host.find('.') != host.npos ? host : "");
}

}  // namespace redirect_guard
