#include "sidecar/domains/input.h"

#include "redirect_guard/url.h"
#include "redirect_guard/verdict.h"
#include "sidecar/domains/limits.h"
#include "sidecar/operations/input.h"

namespace redirect_guard {
Result<std::string> parse_connection_name(std::string_view text) {
    text = without_outer_spaces(text);
    if (auto problem = check_line(text, "A connection's name", max_connection_name_bytes)) {
        return *problem;
    }
    return std::string(text);
}

Result<DomainName> parse_domain_name(std::string_view text) {
    HostBuffer buffer;
    std::string_view host;
    if (parse_host(without_outer_spaces(text), buffer, host) != Reason::none) {
        return Problem{"malformed", "Write bare domain names, such as example.com."};
    }
    return DomainName(std::string(host));
}

Result<std::optional<std::string>> parse_profile_field(std::string_view text) {
    text = without_outer_spaces(text);
    if (text.empty()) {
        return std::optional<std::string>();
    }
    if (auto problem = check_line(text, "It", max_profile_field_bytes)) {
        return *problem;
    }
    return std::optional(std::string(text));
}

Result<Pattern> parse_whole_pattern(const PatternText& text) {
    Result<Pattern> pattern = parse_pattern(text.pattern);
    if (!pattern) {
        return pattern;
    }
    if (has_control_character(text.subdomain_regex) || has_control_character(text.path_regex)) {
        return Problem{"control_character",
                       "A regex must not hold control characters; write them as \\xNN."};
    }
    pattern->match = text.match;
    pattern->subdomain_regex = text.subdomain_regex;
    pattern->path_regex = text.path_regex;
    if (std::optional<Problem> problem = check_regexes(*pattern)) {
        return *problem;
    }
    return pattern;
}

}  // namespace redirect_guard
