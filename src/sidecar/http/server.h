#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <string_view>
#include <variant>

#include "sidecar/base/errors.h"
#include "sidecar/http/message.h"

namespace redirect_guard {

struct HttpLimits {
    std::uint32_t header_bytes = 32 * 1024;
    std::size_t body_bytes = std::size_t{2} * 1024 * 1024;
    /// From the first byte of a request to its last.
    std::chrono::milliseconds read_timeout = std::chrono::seconds(30);
    std::chrono::milliseconds write_timeout = std::chrono::seconds(30);
    /// Longer than the 60 seconds of most proxies, so that it is they who close.
    std::chrono::milliseconds idle_timeout = std::chrono::seconds(75);
    /// Also the most handlers that run at once, so no request ever waits for another.
    std::size_t connections = 2048;
};

/// An answer that the server decides on by itself: 400, 413, 431, 500 or 503.
struct HttpRefusal {
    ErrorReason reason;
    std::string message;
};

/// May block, and is called from many threads at once. An exception is logged and answered 500.
using HttpHandler = std::function<Response(const Request&)>;
/// The answer that refuses a request, or else the most bytes that its body may have.
using Screening = std::variant<Response, std::size_t>;
/// Sees a request without its body, before the server waits for that. Called as a handler is.
using HttpScreen = std::function<Screening(const Request&)>;
/// Must neither block nor throw.
using RefusalRenderer = std::function<Response(const HttpRefusal&)>;

/// Serves HTTP/1.1 from its own threads until it is destroyed.
class HttpServer {
public:
    /// Listens before it returns, or throws std::runtime_error with the address and the cause.
    HttpServer(const std::string& host, std::uint16_t port, HttpHandler handler,
               RefusalRenderer render_refusal, HttpLimits limits = {}, HttpScreen screen = {});
    /// Stops listening, and returns once the requests that handlers have begun are answered.
    ~HttpServer();
    HttpServer(const HttpServer&) = delete;
    HttpServer& operator=(const HttpServer&) = delete;

    /// The system's choice, if 0 was asked for.
    [[nodiscard]] std::uint16_t port() const;

private:
    class Implementation;
    std::unique_ptr<Implementation> implementation_;
};

}  // namespace redirect_guard
