#include "sidecar/base/log.h"

#include <spdlog/logger.h>
#include <spdlog/sinks/stdout_sinks.h>

#include <boost/locale/utf.hpp>
#include <memory>

namespace redirect_guard {
namespace {

constexpr std::size_t max_logged_value_bytes = 2048;

spdlog::logger& logger() {
    static spdlog::logger instance = [] {
        spdlog::logger made("redirect-guard", std::make_shared<spdlog::sinks::stderr_sink_mt>());
        made.set_pattern("time=%Y-%m-%dT%H:%M:%S.%eZ level=%l %v", spdlog::pattern_time_type::utc);
        return made;
    }();
    return instance;
}

spdlog::level::level_enum to_spdlog(LogLevel level) {
    switch (level) {
        case LogLevel::debug:
            return spdlog::level::debug;
        case LogLevel::info:
            return spdlog::level::info;
        case LogLevel::warning:
            return spdlog::level::warn;
        case LogLevel::error:
            break;
    }
    return spdlog::level::err;
}

/// The size of the first character; 0 if it is invalid, or a C0, DEL or C1 control.
std::size_t printable_character_size(std::string_view text) {
    namespace utf = boost::locale::utf;
    const auto* next = text.begin();
    const utf::code_point point = utf::utf_traits<char>::decode(next, text.end());
    const bool control = point < 0x20 || (point >= 0x7F && point < 0xA0);
    return control || !utf::is_valid_codepoint(point) ? 0 : next - text.begin();
}

std::string logfmt_value(std::string_view value) {
    std::string escaped;
    for (const char byte : value.substr(0, max_logged_value_bytes)) {
        if (byte == '"' || byte == '\\') {
            escaped += '\\';
        }
        escaped += byte;
    }
    escaped = printable(escaped) + (value.size() > max_logged_value_bytes ? "..." : "");
    const bool bare = !escaped.empty() && escaped.find_first_of(" =\\") == std::string::npos;
    return bare ? escaped : '"' + escaped + '"';
}

}  // namespace

std::string printable(std::string_view text) {
    std::string result;
    while (!text.empty()) {
        const std::size_t size = printable_character_size(text);
        if (size != 0) {
            result += text.substr(0, size);
        } else {
            result += fmt::format("\\x{:02x}", static_cast<unsigned char>(text.front()));
        }
        text.remove_prefix(size != 0 ? size : 1);
    }
    return result;
}

std::string format_log(std::string_view message, LogFields fields) {
    std::string line = "message=" + logfmt_value(message);
    for (const LogField& field : fields) {
        line += fmt::format(" {}={}", field.key, logfmt_value(field.value));
    }
    return line;
}

void set_log_level(LogLevel level) {
    logger().set_level(to_spdlog(level));
}

void write_log(LogLevel level, std::string_view message, LogFields fields) {
    if (logger().should_log(to_spdlog(level))) {
        logger().log(to_spdlog(level), spdlog::string_view_t(format_log(message, fields)));
    }
}

}  // namespace redirect_guard
