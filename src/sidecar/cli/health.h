#pragma once

#include <chrono>
#include <optional>
#include <string>
#include <vector>

#include "redirect_guard/publisher.h"
#include "sidecar/config/config.h"
#include "sidecar/store/inventory.h"
#include "sidecar/store/outbox.h"

namespace redirect_guard {

struct DatabaseHealth {
    Inventory inventory;
    Version version;
    Backlog outbox;
    Installation installation{};
    std::optional<PublicKey> signer{};
};

/// A part that could not be read is left out, and `problems` says why.
struct Health {
    Time now;
    std::optional<DatabaseHealth> database{};
    std::optional<PublishedHead> head{};
    /// Of the other installations that use the same Redis.
    std::vector<PublishedHead> company{};
    std::optional<std::chrono::days> suffix_list_age{};
    /// Any one makes the installation unhealthy.
    std::vector<std::string> problems{};
    std::vector<std::string> warnings{};
};

[[nodiscard]] Health examine_health(const Config& config);

}  // namespace redirect_guard
