#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "redirect_guard/result.h"

struct ssl_ctx_st;

namespace redirect_guard {

struct RedisEndpoint {
    /// A name, an IP address without brackets, or the path of a Unix socket.
    std::string host;
    /// 0 for a Unix socket.
    std::uint16_t port = 0;
};

struct RedisLogin {
    std::string user;
    std::string password;
};

struct RedisAddress {
    /// The server, or else the sentinels that know where `master_name` is.
    std::vector<RedisEndpoint> endpoints;
    std::string master_name;
    unsigned database = 0;
    RedisLogin login;
    /// The URL had `word@`: a password, unless a file gives that, and then a user.
    bool login_is_one_word = false;
    RedisLogin sentinel_login;
    bool uses_tls = false;
    /// Made by `with_options`.
    std::shared_ptr<ssl_ctx_st> tls_context;
};

/// What is set beside the URL. Each may be empty.
struct RedisOptions {
    std::string password_file;
    std::string ca_file;
    std::string certificate_file;
    std::string key_file;
    std::string sentinel_user;
    std::string sentinel_password_file;
};

/// Reads the URLs that docs/redis.md lists. A problem never repeats the text.
[[nodiscard]] Result<RedisAddress> parse_redis_address(std::string_view text);

/// Reads every file at once, so that a process may give up the right to read them afterwards.
[[nodiscard]] Result<RedisAddress> with_options(RedisAddress address, const RedisOptions& options);

/// For logs: they leave out users and passwords.
[[nodiscard]] std::string to_string(const RedisEndpoint& endpoint);
[[nodiscard]] std::string to_string(const RedisAddress& address);

}  // namespace redirect_guard
