#pragma once

#include <stdexcept>
#include <string_view>

namespace redirect_guard {

/// Redis cannot be reached or will not serve. The connection is of no more use.
struct RedisError : std::runtime_error {
    using std::runtime_error::runtime_error;
};

/// An error in Redis's own words. If it answers a lone command, the connection is still good.
struct ErrorReply : RedisError {
    using RedisError::RedisError;

    [[nodiscard]] bool starts_with(std::string_view start) const {
        return std::string_view(what()).starts_with(start);
    }
    /// An ACL or `rename-command` withholds the command.
    [[nodiscard]] bool is_forbidden() const {
        return starts_with("NOPERM") || starts_with("ERR unknown command");
    }
};

struct RefusedCertificate : RedisError {
    using RedisError::RedisError;
};

struct OversizedReply : RedisError {
    OversizedReply() : RedisError("a value is larger than any that the sidecar writes") {}
};

}  // namespace redirect_guard
