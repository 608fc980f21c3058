#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "channel/redis/redis_error.h"
#include "channel/redis/stream.h"
#include "redirect_guard/redis_address.h"

struct redisReader;

namespace redirect_guard {

using Command = std::vector<std::string>;

struct Reply {
    /// Also set for a key of the wrong type, which is as good as missing.
    bool nil = false;
    std::string text;
    long long integer = 0;
    std::vector<Reply> elements;
};

/// One connection to Redis: hiredis speaks the protocol, over a stream that can be interrupted.
/// Failures, error replies among them, throw RedisError.
class Redis {
public:
    Redis(Stream stream, const RedisLogin& login);

    Reply run(const Command& command);
    /// False if an ACL or `rename-command` withholds the command.
    bool run_if_allowed(const Command& command);
    /// In one round trip.
    std::vector<Reply> run_all(const std::vector<Command>& commands);

    void send(const std::vector<Command>& commands);
    /// The next reply or published message, unless Redis is silent for `timeout`.
    std::optional<Reply> receive(Milliseconds timeout);

    /// Every key's name is made by this, so that in a cluster they all share one slot.
    [[nodiscard]] std::string key(std::string_view name) const {
        return key_prefix_ + std::string(name);
    }
    [[nodiscard]] const SocketAddress& peer() const { return stream_.peer(); }

private:
    void log_in(const RedisLogin& login);

    Stream stream_;
    std::string key_prefix_ = "redirect-guard:";
    std::unique_ptr<redisReader, void (*)(redisReader*)> reader_;
};

}  // namespace redirect_guard
