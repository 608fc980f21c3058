#include "sidecar/store/setting_values.h"

#include <sstream>

namespace redirect_guard {

std::optional<std::string> encode_settings(const SettingValues& values) {
    std::string text;
    for (const auto& [name, value] : values) {
        text.append(name).append("=").append(value).append("\n");
    }
    return text.empty() ? std::nullopt : std::optional(text);
}

SettingValues decode_settings(std::string_view text) {
    SettingValues values;
    std::istringstream lines{std::string(text)};
    for (std::string name; std::getline(lines, name, '=');) {
        std::getline(lines, values[name]);
    }
    return values;
}

}  // namespace redirect_guard
