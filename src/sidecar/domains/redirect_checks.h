#pragma once

#include <optional>
#include <string_view>

#include "redirect_guard/verdict.h"
#include "sidecar/operations/suffix_list.h"
#include "sidecar/store/patterns.h"
#include "sidecar/store/snapshots.h"

namespace redirect_guard {

/// `suffixes` must outlive the result.
[[nodiscard]] SuffixRules suffix_rules_of(const SuffixList& suffixes);

struct RedirectCheck {
    Reason reason = Reason::internal_error;
    /// The domain whose patterns, or lack of them, decided.
    std::optional<Domain> domain{};
    /// The pattern that admits the URL or, if the patterns refused it, the one that came nearest.
    std::optional<RegisteredPattern> pattern{};
    /// The grant that admits the URL, which no domain did.
    std::optional<Grant> grant{};
};

/// The edge's verdict, taken from the database's present state.
[[nodiscard]] RedirectCheck check_redirect(const Transaction& transaction,
                                           const SuffixList& suffixes, Judge& judge,
                                           const OrganizationId& organization, std::string_view url,
                                           const UrlRules& rules = {});

}  // namespace redirect_guard
