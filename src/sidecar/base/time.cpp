#include "sidecar/base/time.h"

#include <array>
#include <ctime>

namespace redirect_guard {

std::string format_time(Time time, const char* format) {
    const std::time_t seconds =
        std::chrono::floor<std::chrono::seconds>(time).time_since_epoch().count();
    std::tm parts{};
    gmtime_r(&seconds, &parts);
    std::array<char, 40> buffer{};
    return {buffer.data(), std::strftime(buffer.data(), buffer.size(), format, &parts)};
}

}  // namespace redirect_guard
