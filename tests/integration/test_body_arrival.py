"""However a body arrives, it is judged whole and reaches the backend byte for byte."""

import json
import random
import socket
import struct
from concurrent.futures import ThreadPoolExecutor

import pytest

import http2
from edge import (
    AS_ACME, FOREIGN, NOT_VERIFIED, OURS, PROXY, Wire, ask, chunked, chunks, exchange, head,
    let_nginx_read, outcome, session, with_length,
)
from stack import wait_until

BUFFERING = {
    "/default": "",
    "/roomy": "client_body_buffer_size 1m;",
    "/single-buffer": "client_body_in_single_buffer on;",
    "/temp-file": "client_body_buffer_size 64;",
    "/in-file-only": "client_body_in_file_only clean;",
    "/unbuffered": "proxy_request_buffering off; proxy_http_version 1.1;",
}


@pytest.fixture(scope="module")
def nginx(case_edge):
    locations = "".join(f"location {path} {{ {how} {PROXY} }}" for path, how in BUFFERING.items())
    return case_edge(
        f"""
        {AS_ACME}
        {locations}
        location /impatient {{ client_body_timeout 100ms; {PROXY} }}
        location /small {{ redirect_guard_max_body 100; {PROXY} }}
        """
    )


def document(url, size):
    """JSON that no serializer would write again, with the URL after `size` bytes."""
    filler = random.Random(size).randbytes(size // 2).hex()
    return f'{{ "é\\u00e9" :\t"{filler}",\r\n"n":1.0e0, "redirect_url": "{url}"}} '.encode()


def at_once(nginx, path, body):
    return exchange(nginx, with_length(path, body))


def in_chunks(nginx, path, body):
    return exchange(nginx, chunked(path, body, len(body) // 40 + 1))


def over_http_1_0(nginx, path, body):
    return exchange(nginx, with_length(path, body, version="1.0"))


def in_pieces(nginx, raw, cuts):
    with Wire(nginx) as wire:
        for start, end in zip([0, *cuts], cuts):
            wire.send(raw[start:end])
            let_nginx_read(nginx)
        wire.send(raw[cuts[-1]:])
        return wire.response()


def after_the_headers(nginx, path, body):
    return in_pieces(nginx, with_length(path, body), [-len(body)])


def split_inside_the_url(nginx, path, body):
    return in_pieces(nginx, with_length(path, body), [-30, -12])


def in_slow_chunks(nginx, path, body):
    return in_pieces(nginx, chunked(path, body, 50), [-40, -20, -5, -1])


def after_100_continue(nginx, path, body):
    with Wire(nginx) as wire:
        wire.send(head(path, f"Content-Length: {len(body)}", "Expect: 100-continue"))
        with wire.makefile("rb") as interim:
            assert interim.readline() + interim.readline() == b"HTTP/1.1 100 Continue\r\n\r\n"
        wire.send(body)
        return wire.response()


def over_http_2(nginx, path, body):
    headers = {"content-type": "application/json", "content-length": str(len(body))}
    return http2.post(nginx.http2_port, path, headers, body)


def over_http_2_without_length(nginx, path, body):
    return http2.post(nginx.http2_port, path, {"content-type": "application/json"}, body)


WAYS = [
    at_once, in_chunks, over_http_1_0, after_the_headers, split_inside_the_url, in_slow_chunks,
    after_100_continue, over_http_2, over_http_2_without_length,
]


@pytest.mark.parametrize("size", [0, 200_000])
@pytest.mark.parametrize("path", BUFFERING)
@pytest.mark.parametrize("send", WAYS)
def test_a_body_is_judged_whole_and_forwarded_unchanged(nginx, received, send, path, size):
    assert outcome(send(nginx, path, document(FOREIGN, size))) == NOT_VERIFIED
    assert outcome(send(nginx, path, document(OURS, size))) == "allow"
    assert [each.body for each in received] == [document(OURS, size)]


@pytest.mark.parametrize("path", BUFFERING)
@pytest.mark.parametrize("send", [at_once, in_chunks, over_http_2, over_http_2_without_length])
def test_an_empty_body_passes(nginx, received, send, path):
    assert outcome(send(nginx, path, b"")) == "absent"
    assert [each.body for each in received] == [b""]


@pytest.mark.parametrize("send", [at_once, in_chunks, over_http_2, over_http_2_without_length])
def test_the_limit_holds_however_the_body_comes(nginx, received, send):
    assert outcome(send(nginx, "/small", document(OURS, 200))) == "PAYLOAD_TOO_LARGE"
    assert not received


def test_a_body_may_be_split_at_any_byte(nginx):
    for url, right in [(OURS, "allow"), (FOREIGN, NOT_VERIFIED)]:
        raw = with_length("/default", session(url))
        for cut in range(1, len(session(url))):
            assert outcome(in_pieces(nginx, raw, [-cut])) == right


def test_pipelined_requests_are_judged_each_by_itself(nginx, received):
    requests = [
        (with_length("/default", session(OURS)), "allow"),
        (with_length("/default", session(FOREIGN)), NOT_VERIFIED),
        (chunked("/default", session(FOREIGN), 7), NOT_VERIFIED),
        (chunked("/temp-file", session(OURS), 7), "allow"),
        (with_length("/default", b"{}"), "absent"),
    ]
    with Wire(nginx) as wire:
        wire.send(b"".join(raw for raw, _ in requests))
        assert [outcome(wire.response()) for _ in requests] == [right for _, right in requests]
    assert [each.body for each in received] == [session(OURS), session(OURS), b"{}"]


def test_an_unread_body_is_not_taken_for_a_request(nginx, received):
    with Wire(nginx) as wire:
        wire.send(with_length("/small", with_length("/default", session(OURS)).ljust(200)))
        assert outcome(wire.response()) == "PAYLOAD_TOO_LARGE"
        assert wire.socket.recv(1) == b""
    assert not received


def test_a_body_that_is_too_large_is_not_asked_for(nginx):
    with Wire(nginx) as wire, wire.makefile("rb") as answer:
        wire.send(head("/small", "Content-Length: 101", "Expect: 100-continue"))
        assert answer.readline().startswith(b"HTTP/1.1 413")


@pytest.mark.parametrize("reset", [False, True])
@pytest.mark.parametrize("path", BUFFERING)
def test_nothing_is_forwarded_when_the_client_gives_up(nginx, received, path, reset):
    unfinished = [
        with_length(path, session(OURS).ljust(20_000))[:-1],
        head(path, "Transfer-Encoding: chunked") + chunks(session(OURS), 10)[:-5],
    ]
    for raw in unfinished:
        with Wire(nginx) as wire:
            wire.send(raw)
            let_nginx_read(nginx)
            if reset:
                wire.socket.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
    let_nginx_read(nginx)
    assert outcome(nginx.request(path, json={})) == "absent"
    assert [each.body for each in received] == [b"{}"]


def test_a_stalled_body_times_out_unforwarded(nginx, received):
    with Wire(nginx) as wire:
        wire.send(with_length("/impatient", session(OURS) + b" ")[:-1])
        assert wire.socket.recv(1) == b""
    assert not received


def test_interleaved_requests_keep_their_own_verdicts(nginx):
    def judged_rightly(number):
        url = f"{(OURS, FOREIGN)[number % 2]}?{number}"
        response = ask(nginx, url, random.Random(number).choice(list(BUFFERING)))
        if number % 2:
            return outcome(response) == NOT_VERIFIED
        return json.loads(response.data["body"]) == {"redirect_url": url}

    with ThreadPoolExecutor(16) as pool:
        assert all(pool.map(judged_rightly, range(400)))


def test_no_request_is_left_open(nginx):
    """A worker that leaked a request never finishes a graceful exit, or logs an alert."""
    with Wire(nginx) as wire:
        wire.send(with_length("/default", session(FOREIGN))[:-1])
        let_nginx_read(nginx)
    nginx.reload()
    wait_until(lambda: nginx.log.count("exited with code 0") == nginx.workers)
