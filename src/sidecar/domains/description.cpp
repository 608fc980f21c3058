#include "sidecar/domains/description.h"
#include "sidecar/capabilities/enrollment/queries.h"
#include "sidecar/capabilities/sso/queries.h"
#include "sidecar/store/counts.h"

namespace redirect_guard {
namespace {

/// The parts of the domain's name, and what DNS last said of its address.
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

}  // namespace

std::string_view scope_of(const Domain& domain) {
    return domain.base_domain ? "host" : "domain";
}

Json::Members describe_domain(const Transaction& transaction, const Domain& domain) {
    Json::Members fields{{"id", domain.id},
                         {"apex_domain", domain.name},
                         {"status", to_string(domain.status)},
                         {"verified_at", domain.verified_at},
                         {"verified_via", to_string(domain.verified_via)},
                         {"last_checked_at", domain.last_checked_at},
                         {"next_check_at", domain.next_check_at},
                         {"consecutive_misses", domain.consecutive_misses},
                         {"downgraded_at", domain.downgraded_at},
                         {"downgrade_reason", domain.downgrade_reason},
                         {"patterns_required", domain.patterns_required},
                         {"total_patterns", count_patterns(transaction, domain.id)}};
    add_details(domain, fields);
    add_enrollment(transaction, domain, fields);
    add_connections(transaction, domain, fields);
    return fields;
}

}  // namespace redirect_guard
