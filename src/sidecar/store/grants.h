#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "sidecar/store/patterns.h"

namespace redirect_guard {

using GrantId = Name<struct GrantIdTag>;

/// Whom a grant is for. It has no default, so that no omission comes to mean everyone.
class Grantee {
public:
    explicit Grantee(OrganizationId organization) : organization_(std::move(organization)) {}
    [[nodiscard]] static Grantee everyone() { return {}; }

    [[nodiscard]] bool is_everyone() const { return !organization_; }
    /// Nothing for everyone.
    [[nodiscard]] const std::optional<OrganizationId>& organization() const {
        return organization_;
    }

    bool operator==(const Grantee&) const = default;

private:
    Grantee() = default;

    std::optional<OrganizationId> organization_;
};

/// A pattern that the operator vouches for.
struct Grant {
    GrantId id;
    Grantee grantee;
    PatternText text;
    /// May be empty. An organization can read it on its own grants, but not on everyone's.
    std::string note;
    Time created_at;
};

struct GrantCount {
    std::int64_t all = 0;
    std::int64_t with_regex = 0;
};

[[nodiscard]] std::optional<Grant> find_grant(const Transaction& transaction, const GrantId& id);
/// The grantee's grant that equals this pattern in every part.
[[nodiscard]] std::optional<Grant> find_grant(const Transaction& transaction,
                                              const Grantee& grantee, const Pattern& pattern);

// All lists are oldest first.

/// With no grantee, all grants.
[[nodiscard]] Page<Grant> select_grants(const Transaction& transaction,
                                        const std::optional<Grantee>& grantee,
                                        const PageRequest& page);
/// The organization's own, and those to everyone.
[[nodiscard]] Page<Grant> select_grants_applying_to(const Transaction& transaction,
                                                    const OrganizationId& organization,
                                                    const PageRequest& page);
[[nodiscard]] std::vector<Grant> select_grants_of(const Transaction& transaction,
                                                  const Grantee& grantee);
/// Each grantee's come together. `visit` must not use the transaction.
void for_each_grant(const Transaction& transaction, const std::function<void(const Grant&)>& visit);
[[nodiscard]] GrantCount count_grants(const Transaction& transaction, const Grantee& grantee);

/// The organization must exist, and the pattern be new to the grantee.
Grant insert_grant(WriteTransaction& transaction, const Grantee& grantee, const Pattern& pattern,
                   const std::string& note, Time now);
void delete_grant(WriteTransaction& transaction, const Grant& grant);
void delete_grants_of(WriteTransaction& transaction, const OrganizationId& organization);

}  // namespace redirect_guard
