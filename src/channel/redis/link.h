#pragma once

#include <memory>
#include <optional>
#include <string>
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

/// One connection to one server: hiredis speaks the protocol, over a stream that can be
/// interrupted. Failures, error replies among them, throw RedisError.
class Link {
public:
    Link(Stream stream, const RedisLogin& login);

    Reply run(const Command& command);
    void send(const std::vector<Command>& commands);
    /// The reply to the oldest command that has had none.
    Reply await_reply();
    /// The next reply or published message, unless the server is silent for `timeout`.
    std::optional<Reply> receive(Milliseconds timeout);

    [[nodiscard]] const RedisEndpoint& endpoint() const { return stream_.endpoint(); }
    [[nodiscard]] const SocketAddress& peer() const { return stream_.peer(); }

private:
    void log_in(const RedisLogin& login);

    Stream stream_;
    std::unique_ptr<redisReader, void (*)(redisReader*)> reader_;
};

}  // namespace redirect_guard
