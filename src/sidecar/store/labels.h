#pragma once

#include <cstdint>
#include <string>
#include <utility>
#include <vector>

#include "sidecar/store/store.h"

namespace redirect_guard {

/// The values of `dns.label` that this database has been used with, the latest first.
[[nodiscard]] std::vector<std::string> select_labels(const Transaction& transaction);

/// Makes `label` the latest, and forgets the oldest if there are too many.
void note_label(WriteTransaction& transaction, const std::string& label);

/// Each label but `label` that active domains were proved with, and how many they are.
[[nodiscard]] std::vector<std::pair<std::string, std::int64_t>> count_other_labels(
    const Transaction& transaction, const std::string& label);

}  // namespace redirect_guard
