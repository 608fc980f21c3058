#pragma once

#include <optional>
#include <string_view>

#include "sidecar/base/json.h"
#include "sidecar/operations/resolver.h"
#include "sidecar/store/domains.h"

namespace redirect_guard {

/// `host` for a subdomain claim, and otherwise `domain`.
[[nodiscard]] std::string_view scope_of(const Domain& domain);

/// Adds the parts of the domain's name, and what DNS last said of its address.
void add_details(const Domain& domain, Json::Members& fields);

/// Whether any resolver has an address for the name. Nothing if none can say.
[[nodiscard]] std::optional<bool> look_for_address(Resolver& resolver, const DomainName& name);

}  // namespace redirect_guard
