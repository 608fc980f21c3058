#pragma once

#include <functional>
#include <map>
#include <optional>
#include <string>
#include <string_view>

namespace redirect_guard {

/// Values for the settings that capabilities keep of a domain, by name. None has a line break.
using SettingValues = std::map<std::string, std::string, std::less<>>;

/// For a column: a line `name=value` for each, or nothing if there is none.
[[nodiscard]] std::optional<std::string> encode_settings(const SettingValues& values);
[[nodiscard]] SettingValues decode_settings(std::string_view text);

}  // namespace redirect_guard
