#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <string>
#include <string_view>

#include "channel/redis/socket.h"
#include "redirect_guard/redis_address.h"

struct ssl_st;

namespace redirect_guard {

/// Reads the options' CA, certificate and key files. Throws std::runtime_error.
std::shared_ptr<ssl_ctx_st> make_tls_context(const RedisOptions& options);

/// OpenSSL works on memory and the socket carries its bytes, so that waits and SIGPIPE are dealt
/// with in one place. Failures throw RedisError.
class TlsSession {
public:
    /// Shakes hands, and requires a trusted certificate for `host`.
    TlsSession(ssl_ctx_st* context, const std::string& host, Socket& socket);

    void write(Socket& socket, std::string_view bytes);
    /// Returns how much arrived, or 0 if nothing did in time.
    std::size_t read(Socket& socket, std::span<char> buffer, Milliseconds timeout);

private:
    std::unique_ptr<ssl_st, void (*)(ssl_st*)> session_;
};

}  // namespace redirect_guard
