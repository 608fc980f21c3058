#include "channel/redis/link.h"

#include <hiredis/hiredis.h>

#include <array>
#include <new>
#include <utility>

#include "channel/runtime/channel_limits.h"

namespace redirect_guard {
namespace {

void append_command(std::string& out, const Command& command) {
    std::vector<const char*> words;
    std::vector<std::size_t> sizes;
    for (const std::string& word : command) {
        words.push_back(word.data());
        sizes.push_back(word.size());
    }
    char* text = nullptr;
    const auto size =
        redisFormatCommandArgv(&text, static_cast<int>(words.size()), words.data(), sizes.data());
    const std::unique_ptr<char, decltype(&redisFreeCommand)> owner(text, redisFreeCommand);
    if (size < 0) {
        throw std::bad_alloc();
    }
    out.append(text, static_cast<std::size_t>(size));
}

Reply convert(const redisReply& raw) {
    Reply reply;
    reply.integer = raw.integer;
    reply.nil = raw.type == REDIS_REPLY_NIL || raw.type == REDIS_REPLY_ERROR;
    const std::string_view text(raw.str, raw.str == nullptr ? 0 : raw.len);
    if (raw.type != REDIS_REPLY_ERROR) {
        reply.text = text;
    } else if (!text.starts_with("WRONGTYPE")) {
        throw ErrorReply(std::string(text));
    }
    for (std::size_t index = 0; index < raw.elements; ++index) {
        reply.elements.push_back(convert(*raw.element[index]));
    }
    return reply;
}

}  // namespace

Link::Link(Stream stream, const RedisLogin& login)
    : stream_(std::move(stream)), reader_(redisReaderCreate(), redisReaderFree) {
    if (!reader_) {
        throw std::bad_alloc();
    }
    if (!login.user.empty() || !login.password.empty()) {
        log_in(login);
    }
}

void Link::log_in(const RedisLogin& login) {
    try {
        run(login.user.empty() ? Command{"AUTH", login.password}
                               : Command{"AUTH", login.user, login.password});
    } catch (const ErrorReply& error) {
        // The rest of the reply may quote the command, password and all.
        const std::string reply = error.what();
        throw RedisError("the user or password was refused (" + reply.substr(0, reply.find(' ')) +
                         ")");
    }
}

Reply Link::run(const Command& command) {
    send({command});
    return await_reply();
}

Reply Link::await_reply() {
    std::optional<Reply> reply = receive(channel_limits::redis_timeout);
    if (!reply) {
        throw RedisError("no reply in time");
    }
    return std::move(*reply);
}

void Link::send(const std::vector<Command>& commands) {
    std::string bytes;
    for (const Command& command : commands) {
        append_command(bytes, command);
    }
    stream_.write(bytes);
}

std::optional<Reply> Link::receive(Milliseconds timeout) {
    std::array<char, channel_limits::read_buffer_bytes> buffer;
    for (std::size_t total = 0; total <= channel_limits::max_reply_bytes;) {
        void* raw = nullptr;
        if (redisReaderGetReply(reader_.get(), &raw) != REDIS_OK) {
            throw RedisError(reader_->errstr);
        }
        if (const std::unique_ptr<void, decltype(&freeReplyObject)> owner{raw, freeReplyObject}) {
            return convert(*static_cast<const redisReply*>(raw));
        }
        const std::size_t size = stream_.read(buffer, timeout);
        if (size == 0) {
            return std::nullopt;
        }
        redisReaderFeed(reader_.get(), buffer.data(), size);
        total += size;
    }
    throw OversizedReply();
}

}  // namespace redirect_guard
