#pragma once

#include <concepts>
#include <cstdint>
#include <initializer_list>
#include <string>
#include <string_view>

namespace redirect_guard {

enum class LogLevel : std::uint8_t { debug, info, warning, error };

struct LogField {
    LogField(std::string_view key, std::string_view value) : key(key), value(value) {}
    template <std::integral Number>
    LogField(std::string_view key, Number value) : key(key), value(std::to_string(value)) {}

    std::string_view key;
    std::string value;
};

using LogFields = std::initializer_list<LogField>;

void set_log_level(LogLevel level);

/// Writes one logfmt line to standard error. Any text is safe in the message and in the values.
void write_log(LogLevel level, std::string_view message, LogFields fields = {});

/// The line that `write_log` writes, after its time and level.
[[nodiscard]] std::string format_log(std::string_view message, LogFields fields);

/// `text` with control characters and invalid UTF-8 written as `\xNN`, for one line of a terminal.
[[nodiscard]] std::string printable(std::string_view text);

}  // namespace redirect_guard
