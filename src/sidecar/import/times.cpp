#include "sidecar/import/times.h"

#include <cctype>
#include <ctime>
#include <string_view>

namespace redirect_guard {

using std::chrono::milliseconds;
using std::chrono::seconds;

std::string write_timestamp(Time time) {
    const auto whole = std::chrono::floor<seconds>(time);
    // The added second gives the leading zeros.
    const std::string fraction = std::to_string((time - whole + seconds(1)).count()).substr(1);
    return format_time(time, "%FT%T.") + fraction + 'Z';
}

std::optional<Time> read_timestamp(const std::string& written) {
    const bool is_date =
        written.size() == std::string_view("2025-01-31").size() && written[4] == '-';
    const std::string text = is_date ? written + "T00:00:00Z" : written;
    std::tm parts{};
    const bool has_space = text.find('T') == std::string::npos;
    const char* rest = strptime(text.c_str(), has_space ? "%F %T" : "%FT%T", &parts);
    if (rest == nullptr) {
        return std::nullopt;
    }
    milliseconds fraction{};
    if (*rest == '.') {
        for (milliseconds place(100); std::isdigit(static_cast<unsigned char>(*++rest)) != 0;
             place /= 10) {
            fraction += place * (*rest - '0');
        }
    }
    rest = strptime(rest, "%z", &parts);
    const seconds offset(parts.tm_gmtoff);
    const int day = parts.tm_mday;
    const seconds local(timegm(&parts));
    // timegm turns 30 February into a day of March.
    if (rest == nullptr || *rest != '\0' || parts.tm_mday != day || local < offset) {
        return std::nullopt;
    }
    // A zone can carry a time into a year that RFC 3339 cannot write.
    const Time time(local - offset + fraction);
    constexpr std::chrono::sys_days end = std::chrono::year(10'000) / 1 / 1;
    return time < end ? std::optional(time) : std::nullopt;
}

}  // namespace redirect_guard
