#pragma once

#include <functional>
#include <span>
#include <string_view>
#include <vector>
#include "sidecar/base/json.h"
#include "sidecar/operations/context.h"
#include "sidecar/store/domains.h"

namespace redirect_guard {

/// `host` for a subdomain claim, and otherwise `domain`.
[[nodiscard]] std::string_view scope_of(const Domain& domain);

/// Domains as the API and the webhooks show them. A field is read for all of them at once, so
/// that a long page takes no more queries than a short one.
class DomainDescriptions {
public:
    DomainDescriptions(const Transaction& transaction, std::span<const Domain> domains);

    /// Runs a query in which `$keys` stands for the domains' IDs.
    void select(std::string_view sql, const RowVisitor& visit) const;
    void add(std::string_view name, const std::function<Json(const DomainId&)>& value_of);
    /// Adds how many rows each domain has among `rows`, a FROM clause that filters by `$keys`.
    void add_count(std::string_view name, std::string_view rows);

    /// In the order of the domains.
    [[nodiscard]] std::vector<Json::Members> take() && { return std::move(fields_); }

private:
    const Transaction& transaction_;
    std::vector<DomainId> ids_;
    std::vector<Json::Members> fields_;
};

[[nodiscard]] std::vector<Json::Members> describe_domains(const Transaction& transaction,
                                                          const DomainExtensions& extensions,
                                                          std::span<const Domain> domains);
[[nodiscard]] Json::Members describe_domain(const Transaction& transaction,
                                            const DomainExtensions& extensions,
                                            const Domain& domain);

}  // namespace redirect_guard
