"""`report` changes nothing that a client or backend can see, yet tells what `on` would do."""

import asyncio
import json
import queue
import random
import socket
from concurrent.futures import ThreadPoolExecutor

import grpc
import pytest
import websockets

import http2
from edge import (
    FOREIGN, OURS, PROXY, Wire, chunked, chunks, exchange, head, in_query, let_nginx_read,
    make_dav_folder, session, verdicts_added, with_length,
)
from stack import wait_until
from stack.ports import LOOPBACK
from stack.waiting import DEADLINE_SECONDS

STREAMING = "proxy_request_buffering off; proxy_http_version 1.1;"
BLOB = b"\x00\x01" + random.Random(1).randbytes(300_000)
OCTETS = "application/octet-stream"
FORM_TYPE = "application/x-www-form-urlencoded"


@pytest.fixture(scope="module")
def ports(module_stack):
    return {name: module_stack.reserve_port() for name in ("played", "grpc", "websocket", "down")}


@pytest.fixture(scope="module")
def edges(case_edge, ports):
    def start(mode):
        edge = case_edge(
            f"""
            redirect_guard {mode};
            redirect_guard_org org_acme;
            redirect_guard_max_body 250k;
            access_log guard.log guard if=$logged;
            # A header of its own keeps the server from inheriting those that show the variables.
            add_header X-Worker $pid always;
            location /buffered {{ {PROXY} }}
            location /streamed {{ {STREAMING} {PROXY} }}
            location /onward {{ try_files /nonexistent @unguarded; }}
            location @unguarded {{ redirect_guard off; {PROXY} }}
            location /keyed {{ redirect_guard_key ""; redirect_guard_key_field id; {PROXY} }}
            location /played {{ {STREAMING} proxy_pass http://{LOOPBACK}:{ports["played"]}; }}
            location /echo {{ grpc_pass {LOOPBACK}:{ports["grpc"]}; }}
            location /socket {{
                proxy_pass http://{LOOPBACK}:{ports["websocket"]};
                proxy_http_version 1.1;
                proxy_set_header Upgrade $http_upgrade;
                proxy_set_header Connection upgrade;
            }}
            location /dav {{ dav_methods PUT; }}
            location /missing {{ try_files /nonexistent =404; }}
            location /down {{
                proxy_pass http://{LOOPBACK}:{ports["down"]}; error_page 502 /page.html;
            }}
            location /retried {{
                proxy_pass http://{LOOPBACK}:{ports["down"]}; error_page 502 = @fallback;
            }}
            location @fallback {{ {PROXY} }}
            location /small {{ client_max_body_size 1k; error_page 413 /page.html; {PROXY} }}
            """,
            http="""
            map $uri $logged { ~^/guard- 0; default 1; }
            log_format guard escape=json '["$redirect_guard_result", "$redirect_guard_reason"]';
            """,
            workers=1,
        )
        (edge.folder / "page.html").write_text("<p>Sorry")
        make_dav_folder(edge)
        return edge

    return {mode: start(mode) for mode in ("off", "report")}


def logged(nginx, traffic):
    """What the one request of `traffic` returns, and its line in the access log."""
    log = nginx.folder / "guard.log"
    log.write_text("")
    result = traffic(nginx)
    return result, tuple(json.loads(wait_until(log.read_text)))


@pytest.fixture
def compare(edges, received):
    """Sends traffic through both. Returns what the client saw, and what `report` logged."""

    def observe(nginx, traffic):
        received.clear()
        result, line = logged(nginx, traffic)
        at_backend = [(each.method, each.target, str(each.headers), each.body) for each in received]
        return (result, at_backend), line

    def run(traffic):
        unguarded, nothing = observe(edges["off"], traffic)
        reported, line = observe(edges["report"], traffic)
        assert nothing == ("", "")
        assert reported == unguarded
        return reported[0], line

    return run


def seen(response):
    varying = ("date", "last-modified", "etag", "x-worker", "location")
    headers = [pair for pair in response.headers.items() if pair[0].lower() not in varying]
    return response.status, headers, response.body


def at_once(nginx, path, body, kind):
    return seen(exchange(nginx, with_length(path, body, content_type=kind)))


def in_chunks(nginx, path, body, kind):
    return seen(exchange(nginx, chunked(path, body, 5000, content_type=kind)))


def after_100_continue(nginx, path, body, kind):
    with Wire(nginx) as wire, wire.makefile("rb") as interim:
        length = f"Content-Length: {len(body)}"
        wire.send(head(path, length, "Expect: 100-continue", content_type=kind))
        assert interim.readline() + interim.readline() == b"HTTP/1.1 100 Continue\r\n\r\n"
        wire.send(body)
        return seen(wire.response())


def over_http_2(nginx, path, body, kind):
    headers = {"content-type": kind, "content-length": str(len(body))}
    return seen(http2.post(nginx.http2_port, path, headers, body))


NO_PROXY = [("grpc.enable_http_proxy", 0)]
DENIED = ("deny", "domain_not_verified")
ORDINARY = {
    "ours": (session(OURS), "application/json", ("allow", "domain_verified")),
    "foreign": (session(FOREIGN), "application/json", DENIED),
    "long": (b'{"a":"%s",%s' % (b"a" * 200_000, session(FOREIGN)[1:]), "application/json", DENIED),
    "too long": (session(OURS).ljust(260_000), "application/json", ("deny", "body_too_large")),
    "form": (f"a={'a' * 30_000}&redirect_url={FOREIGN}".encode(), FORM_TYPE, DENIED),
    "csv": (b"a,b", "text/csv", ("deny", "unsupported_content_type")),
}


@pytest.mark.parametrize("case", ORDINARY)
@pytest.mark.parametrize("path", ["/buffered", "/streamed", "/onward"])
@pytest.mark.parametrize("send", [at_once, in_chunks, after_100_continue, over_http_2])
def test_an_ordinary_body_is_judged_and_goes_on_unchanged(edges, received, send, path, case):
    body, kind, right = ORDINARY[case]
    reported, line = logged(edges["report"], lambda nginx: send(nginx, path, body, kind))
    assert (reported, line) == (send(edges["off"], path, body, kind), right)
    assert [each.body for each in received] == [body, body]


def test_a_body_that_came_with_the_headers_is_judged_though_nothing_reads_it(compare):
    result, line = compare(lambda nginx: at_once(nginx, "/missing", *ORDINARY["foreign"][:2]))
    assert (result[0], line) == (404, DENIED)


@pytest.mark.parametrize(
    "target, right",
    [("/missing", ("not_judged", "body_not_read")), (in_query(FOREIGN, "/missing"), DENIED)],
)
def test_a_body_that_nothing_wants_is_not_asked_for(compare, edges, target, right):
    def traffic(nginx):
        with Wire(nginx) as wire, wire.makefile("rb") as answer:
            wire.send(head(target, "Content-Length: 10", "Expect: 100-continue"))
            return answer.readline()

    with verdicts_added(edges["report"], **{right[0]: 1}):
        assert compare(traffic) == (b"HTTP/1.1 404 Not Found\r\n", right)


def test_a_key_field_is_awaited_with_the_body(compare):
    def traffic(nginx):
        return after_100_continue(nginx, in_query(OURS, "/keyed"), b"id=a&id=b", FORM_TYPE)

    assert compare(traffic)[1] == ("deny", "ambiguous_key")


def read_chunks(source, size):
    """NGINX cuts a chunk in two where its buffer ends."""
    data = b""
    while len(data) < size:
        data += source.read(int(source.readline(), 16) + 2)[:-2]
    return data


def test_a_streamed_upload_arrives_piece_by_piece(compare, ports):
    pieces = [BLOB[start:start + 4000] for start in range(0, 100_000, 4000)]

    def traffic(nginx):
        with Wire(nginx) as wire:
            wire.send(head("/played", "Transfer-Encoding: chunked", content_type=OCTETS))
            with listener.accept()[0] as backend, backend.makefile("rb") as source:
                backend.settimeout(DEADLINE_SECONDS)
                arrived = list(iter(source.readline, b"\r\n"))
                for piece in pieces:
                    wire.send(b"%x\r\n%s\r\n" % (len(piece), piece))
                    arrived.append(read_chunks(source, len(piece)))
                wire.send(b"0\r\n\r\n")
                assert source.read(5) == b"0\r\n\r\n"
                backend.sendall(b"HTTP/1.1 204 No Content\r\n\r\n")
                return arrived, seen(wire.response())

    with socket.create_server((LOOPBACK, ports["played"])) as listener:
        listener.settimeout(DEADLINE_SECONDS)
        (arrived, response), line = compare(traffic)
    assert (arrived[-len(pieces):], response[0]) == (pieces, 204)
    assert line == ("not_judged", "streamed_body")


def test_a_grpc_stream_answers_each_message_before_the_next(compare, ports):
    messages = [b"hello", BLOB[:100_000], b"goodbye"]

    def traffic(nginx):
        outbox = queue.SimpleQueue()
        with grpc.insecure_channel(f"{LOOPBACK}:{nginx.http2_port}", NO_PROXY) as channel:
            call = channel.stream_stream("/echo/Echo")(iter(outbox.get, None), DEADLINE_SECONDS)
            answers = [outbox.put(message) or next(call) for message in messages]
            outbox.put(None)
            return answers + list(call), call.code()

    echo = grpc.stream_stream_rpc_method_handler(lambda requests, _context: requests)
    handlers = [grpc.method_handlers_generic_handler("echo", {"Echo": echo})]
    with ThreadPoolExecutor(2) as threads:
        server = grpc.server(threads, handlers)
        server.add_insecure_port(f"{LOOPBACK}:{ports['grpc']}")
        server.start()
        try:
            result, line = compare(traffic)
        finally:
            server.stop(None).wait()
    assert (result, line) == ((messages, grpc.StatusCode.OK), ("not_judged", "streamed_body"))


def test_a_websocket_carries_messages_both_ways(compare, ports):
    messages = ["hello", BLOB]

    async def echo(connection):
        await connection.send(connection.path)
        async for message in connection:
            await connection.send(message)

    async def talk(nginx):
        async with websockets.serve(echo, LOOPBACK, ports["websocket"]):
            async with websockets.connect(f"ws://{nginx.address}{target}") as connection:
                for message in messages:
                    await connection.send(message)
                return [await connection.recv() for _ in range(3)]

    target = in_query(FOREIGN, "/socket")
    both = compare(lambda nginx: asyncio.run(asyncio.wait_for(talk(nginx), DEADLINE_SECONDS)))
    assert both == ([target, *messages], DENIED)


@pytest.mark.parametrize("case", ["foreign", "long", "csv"])
@pytest.mark.parametrize("known_length", [True, False])
def test_webdav_stores_the_file(compare, case, known_length):
    body, kind, right = ORDINARY[case]
    path, options = f"/dav/{case}-{known_length}", {"method": "PUT", "content_type": kind}

    def traffic(nginx):
        whole, pieces = with_length(path, body, **options), chunked(path, body, 999, **options)
        status = seen(exchange(nginx, whole if known_length else pieces))[0]
        return status, (nginx.folder / path[1:]).read_bytes()

    assert compare(traffic) == ((201, body), right)


@pytest.mark.parametrize("send", [at_once, in_chunks, over_http_2])
@pytest.mark.parametrize("path, status", [("/down", 502), ("/retried", 200)])
def test_an_error_page_is_the_same(compare, send, path, status):
    result, line = compare(lambda nginx: send(nginx, path, *ORDINARY["long"][:2]))
    assert (result[0], line) == (status, DENIED)


def test_nginxs_own_limit_answers_as_before(compare):
    def traffic(nginx):
        with Wire(nginx) as wire:
            wire.send(head("/small", "Transfer-Encoding: chunked"))
            let_nginx_read(nginx)
            wire.send(chunks(b" " * 2000, 2000))
            return seen(wire.response())

    result, line = compare(traffic)
    assert (result[0], result[2], line) == (413, b"<p>Sorry", ("not_judged", "body_not_read"))
