#include "redirect_guard/verdict.h"
#include "verdict/regex_cache.h"

namespace redirect_guard {
namespace {

std::optional<Problem> check_regex(const std::string& field, std::string_view regex) {
    if (regex.size() > max_regex_bytes) {
        return Problem{"regex_too_long", field + " is longer than " +
                                             std::to_string(max_regex_bytes) +
                                             " bytes. Split it over several patterns."};
    }
    if (const auto error = regex_error(regex)) {
        return Problem{"invalid_regex", field + " is not a usable PCRE2 regex: " + *error +
                                            ". Write it without delimiters, as in pr-[0-9]+."};
    }
    return std::nullopt;
}

}  // namespace

std::optional<Problem> check_regexes(const Pattern& pattern) {
    if (pattern.match == Match::literal &&
        !(pattern.subdomain_regex.empty() && pattern.path_regex.empty())) {
        return Problem{"regex_on_literal",
                       "A literal pattern admits one URL, so a regex has nothing to narrow. Remove "
                       "the regex, or match by prefix."};
    }
    if (!pattern.subdomain_regex.empty() && !pattern.wildcard) {
        return Problem{"regex_without_wildcard",
                       "subdomain_regex matches the label under a *, and this pattern has none. "
                       "Begin the host with *., as in https://*.example.com/cb."};
    }
    auto problem = check_regex("subdomain_regex", pattern.subdomain_regex);
    return problem ? problem : check_regex("path_regex", pattern.path_regex);
}

}  // namespace redirect_guard
