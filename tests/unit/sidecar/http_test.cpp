#include <arpa/inet.h>
#include <gmock/gmock.h>
#include <sys/socket.h>

#include <array>
#include <future>
#include <latch>
#include <list>

#include "redirect_guard/descriptor.h"
#include "sidecar/base/system_call.h"
#include "sidecar/http/server.h"

namespace redirect_guard {
namespace {

using namespace std::chrono_literals;
using testing::AllOf;
using testing::EndsWith;
using testing::HasSubstr;
using testing::StartsWith;

constexpr std::string_view last_get = "GET / HTTP/1.1\r\nConnection: close\r\n\r\n";

Response echo(const Request& request) {
    return {.body = '<' + request.method + request.path + request.body + '>'};
}

HttpServer serve(HttpHandler handler, HttpLimits limits = {}) {
    const auto render = [](const HttpRefusal& refusal) {
        return Response{kind_of(refusal.reason.code).status, std::string(refusal.reason.name)};
    };
    return {"127.0.0.1", 0, std::move(handler), render, limits};
}

class Client {
public:
    Client(const HttpServer& server, std::string_view opening)
        : socket_(or_throw(::socket(AF_INET, SOCK_STREAM, 0), "socket")) {
        const timeval patience{.tv_sec = 60, .tv_usec = 0};
        ::setsockopt(socket_.get(), SOL_SOCKET, SO_RCVTIMEO, &patience, sizeof patience);
        const sockaddr_in address{AF_INET, htons(server.port()), {htonl(INADDR_LOOPBACK)}, {}};
        or_throw(
            ::connect(socket_.get(), reinterpret_cast<const sockaddr*>(&address), sizeof address),
            "connect");
        send(opening);
    }

    void send(std::string_view bytes) const {
        or_throw(::send(socket_.get(), bytes.data(), bytes.size(), MSG_NOSIGNAL), "send");
    }

    /// Reads up to `ending`, or else until the server closes.
    std::string read(std::string_view ending = "never sent") const {
        std::string text;
        char byte = 0;
        while (!text.ends_with(ending) && or_throw(::read(socket_.get(), &byte, 1), "read") > 0) {
            text += byte;
        }
        return text;
    }

private:
    Descriptor socket_;
};

TEST(Http, PathsAndQueriesAreDecodedAfterTheyAreSplit) {
    Request request;
    request.path = "/v1/a%2Fb//%zz%4";
    request.query = "flag&cursor=a+b%26c&cursor=second";
    EXPECT_EQ(request.segments(), (std::vector<std::string>{"v1", "a/b", "", "%zz%4"}));
    EXPECT_EQ(request.parameter("cursor"), "a b&c");
    EXPECT_EQ(request.parameter("flag"), "");
    EXPECT_EQ(request.parameter("limit"), std::nullopt);
}

TEST(Http, OneConnectionCarriesPipelinedAndChunkedRequestsInOrder) {
    const HttpServer server = serve(echo);
    const Client client(server,
                        "POST /a HTTP/1.1\r\nContent-Length: 2\r\n\r\nhi"
                        "PUT /b HTTP/1.1\r\nTransfer-Encoding: chunked\r\n\r\n1\r\nx\r\n0\r\n\r\n");
    EXPECT_THAT(client.read(">"), EndsWith("<POST/ahi>"));
    EXPECT_THAT(client.read(">"), EndsWith("<PUT/bx>"));
    client.send(last_get);
    EXPECT_THAT(client.read(), EndsWith("<GET/>"));
}

TEST(Http, HeadGetsTheLengthWithoutTheBody) {
    const HttpServer server = serve(echo);
    EXPECT_THAT(Client(server, "HEAD / HTTP/1.0\r\n\r\n").read(),
                AllOf(HasSubstr("Content-Length: 6\r\n"), EndsWith("\r\n\r\n")));
}

TEST(Http, AClientThatAsksIsToldToContinue) {
    const HttpServer server = serve(echo);
    const Client client(server,
                        "POST / HTTP/1.1\r\nExpect: 100-continue\r\nContent-Length: 2\r\n\r\n");
    EXPECT_EQ(client.read("\r\n\r\n"), "HTTP/1.1 100 Continue\r\n\r\n");
    client.send("hi");
    EXPECT_THAT(client.read(">"), EndsWith("<POST/hi>"));
}

TEST(Http, RefusalsAreRenderedAndEndTheConnection) {
    const HttpServer server = serve(echo, {.header_bytes = 256, .body_bytes = 4});
    const std::string post = "POST / HTTP/1.1\r\n";
    const std::vector<std::array<std::string, 3>> cases{
        {post + "Content-Length: 5\r\n\r\n12345", "413", "body_too_large"},
        {post + "Content-Length: 99999\r\n\r\n" + std::string(99999, 'x'), "413", "body_too_large"},
        {post + "Transfer-Encoding: chunked\r\n\r\n3\r\nabc\r\n3\r\nabc\r\n", "413", "too_large"},
        {post + "X: " + std::string(9000, 'x') + "\r\n\r\n", "431", "headers_too_large"},
        {post + "Content-Length: 1\r\nContent-Length: 2\r\n\r\nab", "400", "malformed_http"},
        {post + "Transfer-Encoding: gzip\r\n\r\n", "400", "malformed_http"},
        {"\x16\x03\x01 hello\r\n\r\n", "400", "malformed_http"},
    };
    for (const auto& [request, status, reason] : cases) {
        EXPECT_THAT(Client(server, request).read(),
                    AllOf(StartsWith("HTTP/1.1 " + status), EndsWith(reason)))
            << request.substr(0, 70);
    }
}

TEST(Http, AFailedHandlerOrAForgedHeaderIsAnInternalError) {
    const HttpServer throwing = serve([](const Request&) -> Response { throw std::bad_alloc(); });
    const HttpServer forging = serve([](const Request&) {
        return Response{.body = "", .headers = {{"Location", "/\r\nSet-Cookie: a"}}};
    });
    EXPECT_THAT(Client(throwing, last_get).read(), EndsWith("internal_error"));
    EXPECT_THAT(Client(forging, last_get).read(), EndsWith("internal_error"));
}

TEST(Http, SilentAndSlowClientsAreDropped) {
    const HttpServer idle = serve(echo, {.idle_timeout = 20ms});
    const HttpServer slow = serve(echo, {.read_timeout = 20ms});
    EXPECT_EQ(Client(idle, "").read(), "");
    EXPECT_EQ(Client(slow, "POST / HTTP/1.1\r\nContent-Length: 9\r\n\r\n1").read(), "");
}

TEST(Http, AConnectionPastTheLimitIsRefused) {
    const HttpServer server = serve(echo, {.connections = 1});
    const Client first(server, "");
    EXPECT_THAT(Client(server, last_get).read(), EndsWith("too_many_connections"));
    first.send(last_get);
    EXPECT_THAT(first.read(), EndsWith("<GET/>"));
}

TEST(Http, HundredsOfHandlersBlockAtOnce) {
    constexpr std::size_t count = 300;
    std::latch all_running(count);
    const HttpServer server = serve([&](const Request& request) {
        all_running.arrive_and_wait();
        return echo(request);
    });
    std::list<Client> clients;
    while (clients.size() < count) {
        clients.emplace_back(server, last_get);
    }
    for (const Client& client : clients) {
        EXPECT_THAT(client.read(), EndsWith("<GET/>"));
    }
}

TEST(Http, AStopClosesIdleConnectionsAndAnswersWhatHasBegun) {
    std::latch begun(1);
    std::latch released(1);
    std::unique_ptr<HttpServer> server(new HttpServer(serve([&](const Request& request) {
        begun.count_down();
        released.wait();
        return echo(request);
    })));
    const Client idle(*server, "");
    const Client busy(*server, "GET / HTTP/1.1\r\n\r\n");
    begun.wait();
    const auto stopped = std::async(std::launch::async, [&] { server.reset(); });
    EXPECT_EQ(idle.read(), "");
    released.count_down();
    EXPECT_THAT(busy.read(), AllOf(HasSubstr("Connection: close"), EndsWith("<GET/>")));
}

TEST(Http, APortInUseIsNamed) {
    const HttpServer first = serve(echo);
    EXPECT_THAT([&] { HttpServer("127.0.0.1", first.port(), echo, {}); },
                testing::ThrowsMessage<std::runtime_error>(HasSubstr("already in use")));
}

}  // namespace
}  // namespace redirect_guard
