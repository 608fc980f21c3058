#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <string>

#include "sidecar/config/config.h"
#include "sidecar/operations/suffix_list.h"
#include "sidecar/store/store.h"

namespace redirect_guard {

// A new suffix takes its hosts from the domain above it, so one bad rule can cut off every
// customer. The database keeps the rules that were last accepted, and they stay in force until the
// operator accepts a list that would do that.

struct SuffixChoice {
    /// The offered list or, if there is an objection, the accepted one.
    std::shared_ptr<const SuffixList> list;
    /// Of that list.
    std::string rules;
    /// What the offered list would do, as the end of a sentence, if that is too much.
    std::optional<std::string> objection{};
};

/// Weighs the list `text`. Throws std::runtime_error, naming `origin`, if it is no list.
[[nodiscard]] SuffixChoice choose_suffix_list(const Transaction& transaction,
                                              const std::string& text, const std::string& origin,
                                              unsigned percent);
/// The same for the file that the settings lead to.
[[nodiscard]] SuffixChoice choose_suffix_list(const Transaction& transaction, const Config& config);

/// What to tell the operator of an objection to that file.
[[nodiscard]] std::string explain_refusal(const Config& config, const std::string& objection);

/// Records the choice, and has the boundaries published again if they may have changed.
void adopt_suffix_list(Store& store, const SuffixChoice& choice);

[[nodiscard]] bool are_rules_accepted(const Transaction& transaction, const std::string& rules);
void accept_rules(Store& store, const std::string& rules);

}  // namespace redirect_guard
