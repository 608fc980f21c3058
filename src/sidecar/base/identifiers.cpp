#include "sidecar/base/identifiers.h"

#include <openssl/rand.h>

#include <chrono>
#include <stdexcept>

#include "sidecar/base/encoding.h"

namespace redirect_guard {

std::string new_identifier(std::string_view prefix) {
    constexpr std::size_t time_bytes = 7;
    constexpr std::size_t random_bytes = 6;
    const auto now = std::chrono::system_clock::now().time_since_epoch();
    auto ticks = std::chrono::floor<std::chrono::microseconds>(now).count();
    std::string time(time_bytes, '\0');
    for (auto byte = time.rbegin(); byte != time.rend(); ++byte, ticks /= 256) {
        *byte = static_cast<char>(ticks % 256);
    }
    return std::string(prefix) + to_hexadecimal(time) + random_hexadecimal(random_bytes);
}

std::string random_hexadecimal(std::size_t bytes) {
    std::string random(bytes, '\0');
    if (RAND_bytes(reinterpret_cast<unsigned char*>(random.data()), static_cast<int>(bytes)) != 1) {
        throw std::runtime_error("the system gave no random bytes");
    }
    return to_hexadecimal(random);
}

}  // namespace redirect_guard
