#include "sidecar/base/identifiers.h"

#include <openssl/rand.h>

#include <algorithm>
#include <charconv>
#include <chrono>
#include <cstdint>
#include <stdexcept>

#include "sidecar/base/encoding.h"

namespace redirect_guard {
namespace {

constexpr std::size_t time_bytes = 7;

}  // namespace

std::string new_identifier(std::string_view prefix) {
    constexpr std::size_t random_bytes = 6;
    const auto now = std::chrono::system_clock::now();
    return identifier_bound(prefix, std::chrono::floor<std::chrono::microseconds>(now)) +
           random_hexadecimal(random_bytes);
}

std::string identifier_bound(std::string_view prefix,
                             std::chrono::sys_time<std::chrono::microseconds> time) {
    constexpr std::int64_t most_ticks = (std::int64_t{1} << (8 * time_bytes)) - 1;
    auto ticks = std::clamp<std::int64_t>(time.time_since_epoch().count(), 0, most_ticks);
    std::string bytes(time_bytes, '\0');
    for (auto byte = bytes.rbegin(); byte != bytes.rend(); ++byte, ticks /= 256) {
        *byte = static_cast<char>(ticks % 256);
    }
    return std::string(prefix) + to_hexadecimal(bytes);
}

Time time_of_identifier(std::string_view identifier) {
    const std::string_view digits = identifier.substr(identifier.rfind('_') + 1, 2 * time_bytes);
    std::int64_t ticks = 0;
    std::from_chars(digits.data(), digits.data() + digits.size(), ticks, 16);
    return Time(std::chrono::floor<Time::duration>(std::chrono::microseconds(ticks)));
}

std::string random_hexadecimal(std::size_t bytes) {
    std::string random(bytes, '\0');
    if (RAND_bytes(reinterpret_cast<unsigned char*>(random.data()), static_cast<int>(bytes)) != 1) {
        throw std::runtime_error("the system gave no random bytes");
    }
    return to_hexadecimal(random);
}

}  // namespace redirect_guard
