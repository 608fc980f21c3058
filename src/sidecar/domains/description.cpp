#include "sidecar/domains/description.h"
#include <map>
#include "sidecar/domains/extension.h"
#include "sidecar/store/key_lists.h"
#include "sidecar/store/patterns.h"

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

Json::Members stored_fields(const Domain& domain) {
    return {{"id", domain.id},
            {"apex_domain", domain.name},
            {"status", to_string(domain.status)},
            {"verified_at", domain.verified_at},
            {"verified_via", to_string(domain.verified_via)},
            {"last_checked_at", domain.last_checked_at},
            {"next_check_at", domain.next_check_at},
            {"consecutive_misses", domain.consecutive_misses},
            {"downgraded_at", domain.downgraded_at},
            {"downgrade_reason", domain.downgrade_reason},
            {"failed_check", domain.failed_check},
            {"patterns_required", domain.patterns_required},
            {"created_at", domain.created_at},
            {"updated_at", domain.updated_at}};
}

}  // namespace

std::string_view scope_of(const Domain& domain) {
    return domain.base_domain ? "host" : "domain";
}

DomainDescriptions::DomainDescriptions(const Transaction& transaction,
                                       std::span<const Domain> domains)
    : transaction_(transaction) {
    for (const Domain& domain : domains) {
        ids_.push_back(domain.id);
        fields_.push_back(stored_fields(domain));
    }
    add_count("total_patterns", "patterns WHERE domain_id IN ($keys)");
    add_count("total_app_patterns",
              "patterns WHERE domain_id IN ($keys) AND " + std::string(is_app_pattern_sql));
    for (std::size_t index = 0; index < domains.size(); ++index) {
        add_details(domains[index], fields_[index]);
    }
}

void DomainDescriptions::select(std::string_view sql, const RowVisitor& visit) const {
    select_by_keys(transaction_, sql, {ids_.begin(), ids_.end()}, visit);
}

void DomainDescriptions::add(std::string_view name,
                             const std::function<Json(const DomainId&)>& value_of) {
    for (std::size_t index = 0; index < ids_.size(); ++index) {
        fields_[index].emplace_back(name, value_of(ids_[index]));
    }
}

void DomainDescriptions::add_count(std::string_view name, std::string_view rows) {
    std::map<DomainId, std::int64_t> counts;
    select("SELECT domain_id, COUNT(*) FROM " + std::string(rows) + " GROUP BY domain_id",
           [&](const Row& row) { counts.emplace(row.copy<DomainId>(0), row.number(1)); });
    add(name, [&](const DomainId& id) { return counts[id]; });
}

std::vector<Json::Members> describe_domains(const Transaction& transaction,
                                            const DomainExtensions& extensions,
                                            std::span<const Domain> domains) {
    DomainDescriptions descriptions(transaction, domains);
    for (const DomainExtension* extension : extensions) {
        if (extension->describe != nullptr) {
            extension->describe(descriptions);
        }
    }
    return std::move(descriptions).take();
}

Json::Members describe_domain(const Transaction& transaction, const DomainExtensions& extensions,
                              const Domain& domain) {
    Domain shown = domain;
    // One that has just been saved does not know the times that the store gave it.
    if (const auto stored = find_domain(transaction, domain.organization, domain.id)) {
        shown.created_at = stored->created_at;
        shown.updated_at = stored->updated_at;
    }
    return describe_domains(transaction, extensions, {&shown, 1}).front();
}

}  // namespace redirect_guard
