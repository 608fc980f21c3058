#pragma once

#include <string>
#include <vector>

#include "redirect_guard/table_builder.h"
#include "redirect_guard/verdict.h"

namespace redirect_guard {

inline Pattern pattern(const std::string& text, Match match = Match::prefix,
                       const std::string& subdomain_regex = "",
                       const std::string& path_regex = "") {
    Pattern parsed = *parse_any_pattern(text, match);
    parsed.subdomain_regex = subdomain_regex;
    parsed.path_regex = path_regex;
    return parsed;
}

inline DomainEntry domain(const std::string& name, std::vector<Pattern> patterns = {},
                          const std::string& organization = "org") {
    return {DomainName(name), OrganizationId(organization), false, std::move(patterns), {}};
}

inline std::string table_of(const std::vector<DomainEntry>& domains) {
    TableBuilder builder(1);
    for (const DomainEntry& entry : domains) {
        builder.add_domain(entry);
    }
    return std::move(builder).finish(1);
}

inline Reason verdict_on(const std::vector<DomainEntry>& domains, const std::string& url) {
    const std::string bytes = table_of(domains);
    return Judge().verdict({*Table::load(bytes), {}}, "org", url);
}

}  // namespace redirect_guard
