#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "sidecar/base/json.h"
#include "sidecar/operations/audit_log.h"
#include "sidecar/store/domains.h"

namespace redirect_guard {

enum class DomainChange : std::uint8_t { created, updated, deleted };

/// Records the event `domain.created` (and so on) for the domain's own organization, and queues a
/// webhook for each endpoint. `domain` is as the change left it; `cause` is in snake_case.
void record_domain_change(WriteTransaction& transaction, const Author& author, DomainChange change,
                          const Domain& domain, std::string_view cause,
                          const Json::Members& details = {});

/// A domain as the API and the webhooks show it, with the fields that each capability adds.
[[nodiscard]] Json::Members describe_domain(const Transaction& transaction, const Domain& domain);

}  // namespace redirect_guard
