#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "sidecar/store/store.h"

namespace redirect_guard {

// What the installation remembers of itself, as text under a name.

[[nodiscard]] inline std::optional<std::string> find_setting(const Transaction& transaction,
                                                             std::string_view name) {
    return transaction.one("SELECT value FROM settings WHERE name = $1", {name},
                           [](const Row& row) { return row.copy(0); });
}

inline void save_setting(WriteTransaction& transaction, std::string_view name,
                         std::string_view value) {
    transaction.execute(
        "INSERT INTO settings (name, value) VALUES ($1, $2) "
        "ON CONFLICT (name) DO UPDATE SET value = $2",
        {name, value});
}

inline void delete_setting(WriteTransaction& transaction, std::string_view name) {
    transaction.execute("DELETE FROM settings WHERE name = $1", {name});
}

}  // namespace redirect_guard
