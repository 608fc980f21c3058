#pragma once

#include <string_view>
#include "sidecar/base/json.h"
#include "sidecar/store/domains.h"

namespace redirect_guard {

/// `host` for a subdomain claim, and otherwise `domain`.
[[nodiscard]] std::string_view scope_of(const Domain& domain);

/// A domain as the API and the webhooks show it, with the fields that each capability adds.
[[nodiscard]] Json::Members describe_domain(const Transaction& transaction, const Domain& domain);

}  // namespace redirect_guard
