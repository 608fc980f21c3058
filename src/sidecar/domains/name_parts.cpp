#include "sidecar/domains/name_parts.h"

#include <algorithm>

namespace redirect_guard {

std::string_view scope_of(const Domain& domain) {
    return domain.base_domain ? "host" : "domain";
}

void add_details(const Domain& domain, Json::Members& fields) {
    const std::string& name = domain.name.text();
    const std::string base = domain.base_domain.value_or(domain.name).text();
    // A registrable domain is one label before its public suffix.
    const std::size_t dot = base.find('.');
    fields.emplace_back("scope", scope_of(domain));
    fields.emplace_back("base_domain", base);
    fields.emplace_back("tld", base.substr(dot + 1));
    fields.emplace_back("sld", base.substr(0, dot));
    fields.emplace_back("trd", domain.base_domain
                                   ? Json(name.substr(0, name.size() - base.size() - 1))
                                   : Json(nullptr));
    fields.emplace_back("resolving", Json(domain.resolving));
}

std::optional<bool> look_for_address(Resolver& resolver, const DomainName& name) {
    for (const RecordType type : {RecordType::a, RecordType::aaaa}) {
        const std::vector<DnsAnswer> answers = resolver.look_up(name.text(), type);
        const auto some_say = [&](DnsStatus status) {
            return std::ranges::count(answers, status, &DnsAnswer::status) != 0;
        };
        if (some_say(DnsStatus::records)) {
            return true;
        }
        if (!some_say(DnsStatus::no_data)) {
            return some_say(DnsStatus::no_such_name) ? std::optional(false) : std::nullopt;
        }
    }
    return false;
}

}  // namespace redirect_guard
