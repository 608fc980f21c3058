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

    /// Whether an ACL or `rename-command` withholds the command.
    [[nodiscard]] bool is_forbidden() const {
        const std::string_view text = what();
        return text.starts_with("NOPERM") || text.starts_with("ERR unknown command");
    }
};

struct OversizedReply : RedisError {
    OversizedReply() : RedisError("a value is larger than any that the sidecar writes") {}
};

}  // namespace redirect_guard
