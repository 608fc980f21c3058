#pragma once

#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "sidecar/config/config.h"

namespace redirect_guard {

inline constexpr std::string_view variable_prefix = "REDIRECT_GUARD_";

struct ConfigKey {
    /// `dns.quorum` is `REDIRECT_GUARD_DNS_QUORUM`.
    [[nodiscard]] std::string variable() const;

    std::string_view name;
    std::string_view default_value;
    /// Whether the file may give it as an array.
    bool is_list;
    std::function<std::optional<Problem>(std::string_view, Config&)> assign;
};

[[nodiscard]] const std::vector<ConfigKey>& config_keys();

}  // namespace redirect_guard
