#pragma once

#include <string>
#include <string_view>

#include "sidecar/store/domains.h"
#include "sidecar/store/page.h"

namespace redirect_guard {

using HoldingPlace = Name<struct HoldingPlaceTag>;

/// A domain, and who has it or had it.
struct Holding {
    Domain domain;
    std::string organization_name;
    /// Its place in a list, for a cursor.
    HoldingPlace place;
};

/// The domains of all organizations that have `part` in their name, or that `host` is within. By
/// name, and then by organization. `host` is in lower case.
[[nodiscard]] Page<Holding> select_holdings(const Transaction& transaction, const PageRequest& page,
                                            std::string_view part, std::string_view host);

}  // namespace redirect_guard
