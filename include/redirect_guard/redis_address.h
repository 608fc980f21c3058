#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "redirect_guard/result.h"

namespace redirect_guard {

struct RedisAddress {
    std::string host;
    std::uint16_t port = 6379;
    std::string user;
    std::string password;
    unsigned database = 0;
};

/// Reads `redis://[[user]:password@]host[:port][/database]`. A problem never repeats the text.
[[nodiscard]] Result<RedisAddress> parse_redis_address(std::string_view text);

/// For logs: it leaves out the user and the password.
[[nodiscard]] std::string to_string(const RedisAddress& address);

}  // namespace redirect_guard
