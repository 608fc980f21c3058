#pragma once

#include <optional>
#include <string_view>

#include "sidecar/operations/suffix_list.h"
#include "sidecar/store/domains.h"

namespace redirect_guard {

/// The claim that speaks for an email address now: the longest active one around its host,
/// whoever holds it, short of a public suffix. Failing that, a proof by email of that very host.
/// `address` is as `parse_email_address` gives it.
[[nodiscard]] std::optional<Domain> find_domain_of_address(const Transaction& transaction,
                                                           const SuffixList& suffixes,
                                                           std::string_view address);

}  // namespace redirect_guard
