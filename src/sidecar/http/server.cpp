#include "sidecar/http/server.h"

#include <sys/resource.h>

#include <array>
#include <ctime>
#include <optional>
#include <stdexcept>
#include <thread>
#include <unordered_set>
#include <utility>

#define BOOST_BEAST_USE_STD_STRING_VIEW
// Asio 1.74 uses std::exchange without including <utility>, so these come last.
#include <boost/algorithm/string/case_conv.hpp>
#include <boost/asio/executor_work_guard.hpp>
#include <boost/asio/io_context.hpp>
#include <boost/asio/ip/tcp.hpp>
#include <boost/asio/post.hpp>
#include <boost/asio/steady_timer.hpp>
#include <boost/beast/core/flat_buffer.hpp>
#include <boost/beast/http.hpp>

#include "sidecar/base/log.h"
#include "sidecar/http/thread_pool.h"

namespace redirect_guard {
namespace {

namespace asio = boost::asio;
namespace http = boost::beast::http;
using Error = boost::system::error_code;
using Tcp = asio::ip::tcp;
using Message = http::response<http::string_body>;
/// What a pool thread makes of a request: its answer, or the most bytes of body to read for it.
using Decision = std::variant<Message, std::size_t>;

/// A closing connection discards input until it has been silent for this long, so that a reset does
/// not wipe out the response.
constexpr std::chrono::seconds linger_time{2};
/// The pause after `accept` fails, as it does while the process has no descriptor to spare.
constexpr std::chrono::milliseconds accept_pause{100};
constexpr std::size_t read_bytes = 4096;
constexpr unsigned http_1_1 = 11;

class Connection;

/// What connections share. All but the three functions is for the I/O thread alone.
struct Service {
    HttpHandler handler;
    RefusalRenderer render_refusal;
    HttpLimits limits;
    HttpScreen screen;
    std::unordered_set<Connection*> connections{};
    bool stopping = false;
    asio::io_context io{1};
    ThreadPool pool{};
};

HttpRefusal malformed(const std::string& cause) {
    return {"malformed_http", "The request is not valid HTTP: " + cause};
}

HttpRefusal overloaded() {
    return {{ErrorCode::service_unavailable, "too_many_connections"},
            "The server has too many connections. Try again shortly."};
}

HttpRefusal too_large(std::size_t body_bytes) {
    return {"body_too_large", "The body is over " + std::to_string(body_bytes) + " bytes."};
}

/// Nothing if the client has gone or fallen silent, and so would read no answer.
std::optional<HttpRefusal> refusal_for(const Error& error, const HttpLimits& limits) {
    if (error == http::error::body_limit) {
        return too_large(limits.body_bytes);
    }
    if (error == http::error::header_limit || error == http::error::buffer_overflow) {
        return HttpRefusal{"headers_too_large",
                           "Headers are over " + std::to_string(limits.header_bytes) + " bytes."};
    }
    if (error.category() == make_error_code(http::error::bad_method).category()) {
        return malformed(error.message());
    }
    return std::nullopt;
}

Request to_request(http::request<http::string_body>& message, std::string peer) {
    Request request;
    request.method = message.method() == http::verb::head ? "GET" : message.method_string();
    const std::string_view target = message.target();
    request.path = target.substr(0, target.find('?'));
    request.query = target.substr(std::min(request.path.size() + 1, target.size()));
    for (const auto& field : message) {
        request.headers.emplace_back(boost::to_lower_copy(std::string(field.name_string())),
                                     field.value());
    }
    request.body = std::move(message.body());
    request.peer = std::move(peer);
    return request;
}

/// RFC 9110, 5.6.7. The program keeps the C locale, so the names are English.
std::string current_date() {
    const std::time_t now = std::time(nullptr);
    std::tm parts{};
    ::gmtime_r(&now, &parts);
    std::array<char, sizeof "Sun, 06 Nov 1994 08:49:37 GMT"> text{};
    return {text.data(),
            std::strftime(text.data(), text.size(), "%a, %d %b %Y %H:%M:%S GMT", &parts)};
}

Message to_message(Response response) {
    Message message;
    message.result(response.status);
    for (const auto& [name, value] : response.headers) {
        if (printable(name) != name || printable(value) != value) {
            throw std::invalid_argument("a response header holds a control character");
        }
        message.insert(name, value);
    }
    // RFC 9110, 6.4.1: these two have no content.
    if (message.result() != http::status::no_content &&
        message.result() != http::status::not_modified) {
        message.set(http::field::content_type, response.content_type);
        message.content_length(response.body.size());
        message.body() = std::move(response.body);
    }
    return message;
}

Decision decide(const Service& service, const Request& request, bool whole) {
    try {
        if (whole) {
            return to_message(service.handler(request));
        }
        Screening screening = service.screen ? service.screen(request) : service.limits.body_bytes;
        if (auto* refusal = std::get_if<Response>(&screening)) {
            return to_message(std::move(*refusal));
        }
        return std::min(std::get<std::size_t>(screening), service.limits.body_bytes);
    } catch (const std::exception& error) {
        write_log(LogLevel::error, "a request failed",
                  {{"method", request.method}, {"path", request.path}, {"error", error.what()}});
        return to_message(
            service.render_refusal({"internal_error", "The request failed. The log says why."}));
    }
}

// NOLINTBEGIN(misc-no-recursion): each step only schedules the next
/// Lives on the I/O thread for as long as one of its steps is pending.
class Connection : public std::enable_shared_from_this<Connection> {
public:
    Connection(Service& service, Tcp::socket socket)
        : service_(service),
          socket_(std::move(socket)),
          deadline_(service.io),
          limits_(service.limits),
          buffer_(service.limits.header_bytes + read_bytes) {
        Error ignored;
        socket_.set_option(Tcp::no_delay(true), ignored);
        peer_ = socket_.remote_endpoint(ignored).address().to_string();
        service_.connections.insert(this);
    }
    ~Connection() { service_.connections.erase(this); }
    Connection(const Connection&) = delete;
    Connection& operator=(const Connection&) = delete;

    void await_request() {
        if (buffer_.size() != 0) {
            read_header();
            return;
        }
        close_after(service_.limits.idle_timeout);
        read_more([this] { read_header(); });
    }

    void refuse(const HttpRefusal& refusal) {
        keep_alive_ = false;
        respond(to_message(service_.render_refusal(refusal)));
    }

    void close_unless_answering() {
        if (!answering_) {
            close();
        }
    }

private:
    using Step = std::function<void()>;

    /// A completion handler that goes on to `step`, or ends the connection.
    auto then(Step step) {
        return [self = shared_from_this(), step = std::move(step)](Error error, std::size_t) {
            if (!error) {
                step();
            } else if (const auto refusal = refusal_for(error, self->limits_)) {
                self->refuse(*refusal);
            }
        };
    }

    void read_more(Step step) {
        socket_.async_read_some(
            buffer_.prepare(read_bytes),
            [self = shared_from_this(), step = std::move(step)](Error error, std::size_t size) {
                if (!error) {
                    self->buffer_.commit(size);
                    step();
                }
            });
    }

    void read_header() {
        parser_ = std::make_unique<http::request_parser<http::string_body>>();
        limits_ = service_.limits;
        parser_->header_limit(service_.limits.header_bytes);
        parser_->body_limit(service_.limits.body_bytes);
        close_after(service_.limits.read_timeout);
        http::async_read_header(socket_, buffer_, *parser_, then([this] { check_header(); }));
    }

    void check_header() {
        const auto& header = parser_->get();
        if (!header.target().starts_with('/')) {
            refuse(malformed("the target does not begin with a slash"));
        } else if (header.count(http::field::transfer_encoding) != 0 && !parser_->chunked()) {
            refuse(malformed("the transfer encoding is not chunked"));
        } else if (parser_->chunked() || parser_->content_length().value_or(0) > buffer_.size()) {
            hand_over();
        } else {
            // What body there is has come with the header, so screening would save nothing.
            read_body();
        }
    }

    [[nodiscard]] bool expects_continue() const {
        const auto& header = parser_->get();
        return header.version() == http_1_1 &&
               boost::beast::iequals(header[http::field::expect], "100-continue");
    }

    void accept_body(std::size_t max_bytes) {
        answering_ = false;
        limits_.body_bytes = max_bytes;
        parser_->body_limit(max_bytes);
        if (service_.stopping) {
            close();
        } else if (parser_->content_length().value_or(0) > max_bytes) {
            refuse(too_large(max_bytes));
        } else if (expects_continue()) {
            response_ = {http::status::continue_, http_1_1};
            http::async_write(socket_, response_, then([this] { read_body(); }));
        } else {
            read_body();
        }
    }

    void read_body() {
        if (parser_->is_done()) {
            hand_over();
        } else {
            http::async_read_some(socket_, buffer_, *parser_, then([this] { read_body(); }));
        }
    }

    /// Gives a pool thread the whole request to answer, or only its header to screen.
    void hand_over() {
        const bool whole = parser_->is_done();
        answering_ = true;
        // A refused body can be skipped only if its length is known, and it is sure to come.
        keep_alive_ =
            parser_->keep_alive() && (whole || !(parser_->chunked() || expects_continue()));
        if (whole) {
            deadline_.expires_at(asio::steady_timer::time_point::max());
        }
        auto task = [self = shared_from_this(), request = to_request(parser_->get(), peer_), whole,
                     work = asio::make_work_guard(service_.io)]() mutable {
            Decision decision = decide(self->service_, request, whole);
            // Moving `self` keeps the connection's destructor on the I/O thread.
            asio::post(work.get_executor(),
                       [self = std::move(self), decision = std::move(decision)]() mutable {
                           self->carry_out(std::move(decision));
                       });
        };
        try {
            service_.pool.run(std::move(task));
        } catch (const std::system_error&) {
            refuse(overloaded());
        }
    }

    void carry_out(Decision decision) {
        if (auto* message = std::get_if<Message>(&decision)) {
            respond(std::move(*message));
        } else {
            accept_body(std::get<std::size_t>(decision));
        }
    }

    void respond(Message message) {
        response_ = std::move(message);
        response_.set(http::field::date, current_date());
        if (parser_ && parser_->is_header_done()) {
            response_.version(parser_->get().version());
            if (parser_->get().method() == http::verb::head) {
                response_.body().clear();
            }
        }
        response_.keep_alive(keep_alive_ && !service_.stopping);
        close_after(service_.limits.write_timeout);
        http::async_write(socket_, response_, then([this] { finish_response(); }));
    }

    void finish_response() {
        answering_ = false;
        response_ = {};
        if (service_.stopping) {
            close();
        } else if (keep_alive_) {
            close_after(service_.limits.read_timeout);
            skip_body(parser_->is_done() ? 0 : parser_->content_length().value_or(0));
        } else {
            Error ignored;
            socket_.shutdown(Tcp::socket::shutdown_send, ignored);
            discard_input(std::chrono::steady_clock::now() + service_.limits.read_timeout);
        }
    }

    void skip_body(std::size_t bytes) {
        const std::size_t left = bytes - std::min(bytes, buffer_.size());
        buffer_.consume(bytes - left);
        if (left == 0) {
            await_request();
        } else {
            read_more([this, left] { skip_body(left); });
        }
    }

    void discard_input(std::chrono::steady_clock::time_point until) {
        if (std::chrono::steady_clock::now() < until) {
            buffer_.clear();
            close_after(linger_time);
            read_more([this, until] { discard_input(until); });
        }
    }

    void close_after(std::chrono::milliseconds time) {
        deadline_.expires_after(time);
        deadline_.async_wait([weak = weak_from_this()](Error) {
            // The deadline may have moved after this handler was queued.
            const auto self = weak.lock();
            if (self && self->deadline_.expiry() <= std::chrono::steady_clock::now()) {
                self->close();
            }
        });
    }

    void close() {
        Error ignored;
        socket_.close(ignored);
    }

    Service& service_;
    Tcp::socket socket_;
    asio::steady_timer deadline_;
    /// The service's, as the screen has narrowed them for this request.
    HttpLimits limits_;
    boost::beast::flat_buffer buffer_;
    std::unique_ptr<http::request_parser<http::string_body>> parser_;
    Message response_;
    std::string peer_;
    bool keep_alive_ = false;
    bool answering_ = false;
};
// NOLINTEND(misc-no-recursion)

Tcp::acceptor listen_on(asio::io_context& io, const std::string& host, std::uint16_t port) {
    try {
        return {io, Tcp::resolver(io).resolve(host, std::to_string(port)).begin()->endpoint()};
    } catch (const boost::system::system_error& error) {
        throw std::runtime_error("cannot listen on " + host + ':' + std::to_string(port) + ": " +
                                 error.code().message());
    }
}

/// The usual soft limit of 1,024 is below what the connections and their look-ups need.
void raise_descriptor_limit() {
    rlimit limit{};
    if (::getrlimit(RLIMIT_NOFILE, &limit) == 0) {
        limit.rlim_cur = limit.rlim_max;
        ::setrlimit(RLIMIT_NOFILE, &limit);
    }
}

}  // namespace

class HttpServer::Implementation {
public:
    Implementation(const std::string& host, std::uint16_t port, HttpHandler handler,
                   RefusalRenderer render_refusal, HttpLimits limits, HttpScreen screen)
        : service_{std::move(handler), std::move(render_refusal), limits, std::move(screen)},
          acceptor_(listen_on(service_.io, host, port)),
          port_(acceptor_.local_endpoint().port()),
          pause_(service_.io) {
        raise_descriptor_limit();
        accept();
        thread_ = std::thread([this] { run(); });
    }

    ~Implementation() {
        asio::post(service_.io, [this] { stop(); });
        thread_.join();
    }

    [[nodiscard]] std::uint16_t port() const { return port_; }

private:
    void run() {
        while (!service_.io.stopped()) {
            try {
                service_.io.run();
            } catch (const std::exception& error) {
                write_log(LogLevel::error, "a connection failed", {{"error", error.what()}});
            }
        }
    }

    void accept() {
        acceptor_.async_accept([this](Error error, Tcp::socket socket) {
            if (service_.stopping) {
                return;
            }
            if (error) {
                write_log(LogLevel::error, "cannot accept", {{"error", error.message()}});
                pause_.expires_after(accept_pause);
                pause_.async_wait([this](Error) { accept(); });
            } else {
                accept();
                admit(std::move(socket));
            }
        });
    }

    /// Refusals take a connection too, so past twice the limit a client is simply dropped.
    void admit(Tcp::socket socket) {
        const std::size_t open = service_.connections.size();
        if (open < service_.limits.connections) {
            std::make_shared<Connection>(service_, std::move(socket))->await_request();
        } else if (open < 2 * service_.limits.connections) {
            std::make_shared<Connection>(service_, std::move(socket))->refuse(overloaded());
        }
    }

    void stop() {
        service_.stopping = true;
        acceptor_.close();
        for (Connection* const connection : service_.connections) {
            connection->close_unless_answering();
        }
    }

    Service service_;
    Tcp::acceptor acceptor_;
    std::uint16_t port_;
    asio::steady_timer pause_;
    std::thread thread_;
};

HttpServer::HttpServer(const std::string& host, std::uint16_t port, HttpHandler handler,
                       RefusalRenderer render_refusal, HttpLimits limits, HttpScreen screen)
    : implementation_(std::make_unique<Implementation>(
          host, port, std::move(handler), std::move(render_refusal), limits, std::move(screen))) {}

HttpServer::~HttpServer() = default;

std::uint16_t HttpServer::port() const {
    return implementation_->port();
}

}  // namespace redirect_guard
