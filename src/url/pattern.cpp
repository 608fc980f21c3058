#include "redirect_guard/pattern.h"

#include <optional>

#include "redirect_guard/ascii.h"
#include "url/path.h"
#include "url/percent.h"

namespace redirect_guard {
namespace {

constexpr std::string_view scheme = "https://";
constexpr std::string_view wildcard_label = "*.";

Problem shape_problem(Reason reason) {
    const ReasonText& text = describe(reason);
    std::string message(text.message);
    constexpr std::string_view subject = "redirect URL";
    if (const auto at = message.find(subject); at != std::string::npos) {
        message.replace(at, subject.size(), "pattern");
    }
    return {std::string(text.name), message + " " + std::string(text.hint)};
}

std::optional<Problem> check_special_characters(std::string_view text) {
    if (text.find_first_of("?#") != std::string_view::npos) {
        return Problem{"query_or_fragment",
                       "A pattern has no query or fragment, as they never count. Remove the ? or # "
                       "and what follows it."};
    }
    if (text.find('*') != std::string_view::npos) {
        return Problem{"misplaced_wildcard",
                       "A * may only be the whole first label, as in https://*.example.com/cb. A "
                       "path admits all that lies under it: write /cb/ instead of /cb/*."};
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

Result<Pattern> parse_pattern(std::string_view text) {
    Pattern pattern;
    pattern.wildcard = ascii::starts_with_folded(text, scheme) &&
                       text.substr(scheme.size()).starts_with(wildcard_label);
    std::string sample(text);
    if (pattern.wildcard) {
        sample[scheme.size()] = 'x';
    }
    if (auto problem = check_special_characters(sample)) {
        return *problem;
    }
    Url url;
    if (const Reason reason = parse_url(sample, Loopback::off, url); reason != Reason::none) {
        return shape_problem(reason);
    }
    if (pattern.wildcard && url.label_count == 1) {
        return shape_problem(Reason::empty_host);
    }
    if (const std::string path = percent_decode(url.path);
        could_climb(path) || has_current_segment(path)) {
        return Problem{"dot_segment",
                       "A pattern has no . or .. segment. Write the path that it leads to."};
    }
    pattern.host = url.host.substr(pattern.wildcard ? wildcard_label.size() : 0);
    pattern.port = url.port;
    pattern.segments = split_segments(url.path);
    if (to_string(pattern).size() > max_url_bytes) {
        return shape_problem(Reason::url_too_long);
    }
    return pattern;
}

std::string to_string(const Pattern& pattern) {
    std::string text(scheme);
    text += pattern.wildcard ? wildcard_label : "";
    text += pattern.host;
    if (pattern.port != default_port) {
        text += ':' + std::to_string(pattern.port);
    }
    for (const std::string& segment : pattern.segments) {
        text += '/';
        append_encoded(text, segment);
    }
    return text;
}

}  // namespace redirect_guard
