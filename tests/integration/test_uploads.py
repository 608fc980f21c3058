"""redirect_guard_pass_types, and WebDAV."""

import random
import socket

import pytest

import http2
from edge import (
    AS_ACME, FOREIGN, NOT_VERIFIED, OURS, PROXY, Wire, chunked, chunks, exchange, head, in_query,
    let_nginx_read, make_dav_folder, outcome, session, variable, verdicts_added, with_length,
)
from stack.ports import LOOPBACK
from stack.waiting import DEADLINE_SECONDS

PNG = "image/png"
PICTURE = b"\x89PNG\r\n" + random.Random(1).randbytes(300_000)
STREAMING = "proxy_request_buffering off; proxy_http_version 1.1;"
PATHS = ["/buffered", "/streamed", "/twice", "/mirrored"]


@pytest.fixture(scope="module")
def listener(module_stack):
    """A backend that the test plays itself."""
    with socket.create_server((LOOPBACK, module_stack.reserve_port())) as server:
        server.settimeout(DEADLINE_SECONDS)
        yield server


@pytest.fixture(scope="module")
def nginx(case_edge, listener):
    edge = case_edge(
        f"""
        {AS_ACME}
        redirect_guard_pass_types image/* text/csv;
        redirect_guard_max_body 100k;
        error_page 400 413 /nginx.conf;
        location /buffered {{ {PROXY} }}
        location /streamed {{ {STREAMING} {PROXY} }}
        location /twice {{ try_files /nonexistent @streamed; }}
        location @streamed {{ {STREAMING} {PROXY} }}
        location /mirrored {{ mirror /nowhere; {PROXY} }}
        location /nowhere {{ return 204; }}
        location /onward {{ try_files /nonexistent @unguarded; }}
        location @unguarded {{ redirect_guard off; {STREAMING} {PROXY} }}
        location /none {{ redirect_guard_pass_types off; {PROXY} }}
        location /played {{ {STREAMING} proxy_pass http://{LOOPBACK}:{listener.getsockname()[1]}; }}
        location /dav {{ dav_methods PUT; }}
        location /front {{ try_files /nonexistent @front; }}
        location @front {{ redirect_guard off; proxy_set_body got:$request_body; {PROXY} }}
        location /fallback {{
            {STREAMING} proxy_pass http://$server_addr:$server_port/broken;
            proxy_intercept_errors on; error_page 502 =200 /nginx.conf;
        }}
        location /broken {{ return 502; }}
        """
    )
    make_dav_folder(edge)
    return edge


def at_once(nginx, path, body):
    return exchange(nginx, with_length(path, body, content_type=PNG))


def in_chunks(nginx, path, body):
    return exchange(nginx, chunked(path, body, len(body) // 30 + 1, content_type=PNG))


def after_the_headers(nginx, path, body):
    with Wire(nginx) as wire:
        for piece in head(path, f"Content-Length: {len(body)}", content_type=PNG), body[:1]:
            wire.send(piece)
            let_nginx_read(nginx)
        wire.send(body[1:])
        return wire.response()


def over_http_2(nginx, path, body):
    headers = {"content-type": PNG, "content-length": str(len(body))}
    return http2.post(nginx.http2_port, path, headers, body)


def over_http_2_without_length(nginx, path, body):
    return http2.post(nginx.http2_port, path, {"content-type": PNG}, body)


WAYS = [at_once, in_chunks, after_the_headers, over_http_2, over_http_2_without_length]


def bodies(received):
    """A streamed request that was cut off has reached the backend with no body."""
    return [each.body for each in received if each.body]


@pytest.mark.parametrize("path", [*PATHS, "/onward"])
@pytest.mark.parametrize("send", WAYS)
def test_an_upload_passes_whatever_its_size(nginx, received, send, path):
    uploads = [PICTURE, b" \n" + PICTURE, b"  "]
    assert [outcome(send(nginx, path, body)) for body in uploads] == ["absent"] * 3
    assert bodies(received) == uploads


@pytest.mark.parametrize("path", [*PATHS, "/onward"])
@pytest.mark.parametrize("send", WAYS)
def test_json_is_judged_whatever_it_is_called(nginx, received, send, path):
    ours = session(OURS).rjust(1000).ljust(90_000)
    assert outcome(send(nginx, path, session(FOREIGN))) == NOT_VERIFIED
    assert outcome(send(nginx, path, session(FOREIGN).rjust(90_000))) == NOT_VERIFIED
    assert outcome(send(nginx, path, session(OURS).ljust(103_000))) == "PAYLOAD_TOO_LARGE"
    assert outcome(send(nginx, path, ours)) == "allow"
    assert bodies(received) == [ours]


@pytest.mark.parametrize(
    "body",
    [b"\xef\xbb\xbf" + session(FOREIGN), b"/**/" + session(FOREIGN)]
    + [session(FOREIGN).decode().encode(charset) for charset in ("utf-16", "utf-16-be")],
)
@pytest.mark.parametrize("path", ["/buffered", "/streamed"])
def test_json_in_disguise_is_refused(nginx, received, path, body):
    assert after_the_headers(nginx, path, body).status in (400, 415)
    assert not bodies(received)


@pytest.mark.parametrize("send", WAYS)
def test_the_query_of_an_upload_is_judged(nginx, received, send):
    assert outcome(send(nginx, in_query(FOREIGN, "/streamed"), b"GIF8")) == NOT_VERIFIED
    assert outcome(send(nginx, in_query(OURS, "/streamed"), PICTURE)) == "allow"
    assert bodies(received) == [PICTURE]


def test_an_upload_counts_once_though_its_query_and_body_are_judged_apart(nginx):
    with verdicts_added(nginx, allow=1, deny=1):
        in_chunks(nginx, in_query(OURS, "/twice"), PICTURE)
        in_chunks(nginx, "/twice", session(FOREIGN))


@pytest.mark.parametrize(
    "path, content_type, headers, reason",
    [
        ("/buffered", "video/mp4", [], "unsupported_content_type"),
        ("/none", PNG, [], "unsupported_content_type"),
        ("/buffered", PNG, ["Content-Encoding: gzip"], "compressed_body"),
        ("/buffered", PNG, ["Content-Type: application/json"], "duplicate_content_type"),
    ],
)
def test_only_one_plain_listed_type_passes(nginx, path, content_type, headers, reason):
    raw = with_length(path, b"GIF8", *headers, content_type=content_type)
    assert exchange(nginx, raw).reason == reason


def read_until(backend, end):
    seen = b""
    while end not in seen and (more := backend.recv(65536)):
        seen += more
    return seen


def test_an_upload_reaches_the_backend_while_it_is_being_sent(nginx, listener):
    with Wire(nginx) as wire:
        wire.send(head("/played", "Transfer-Encoding: chunked", content_type=PNG))
        with listener.accept()[0] as backend:
            backend.settimeout(DEADLINE_SECONDS)
            for piece in b"first", b"second":
                wire.send(chunks(piece, 100)[:-5])
                assert piece in read_until(backend, piece)


def test_a_backend_gets_no_byte_of_json_before_the_verdict(nginx, listener):
    with Wire(nginx) as wire:
        wire.send(head("/played", "Transfer-Encoding: chunked", content_type=PNG))
        with listener.accept()[0] as backend:
            backend.settimeout(DEADLINE_SECONDS)
            wire.send(chunks(session(FOREIGN), 100)[:-5])
            let_nginx_read(nginx)
            wire.send(chunks(b" ", 100))
            assert outcome(wire.response()) == NOT_VERIFIED
            assert read_until(backend, b"redirect_url").partition(b"\r\n\r\n")[2] == b""


@pytest.mark.parametrize("known_length", [True, False])
@pytest.mark.parametrize(
    "content_type, body, right",
    [
        pytest.param(PNG, PICTURE, (201, "absent"), id="picture"),
        pytest.param(PNG, session(FOREIGN), (400, "deny"), id="disguised"),
        pytest.param("application/json", session(OURS), (201, "allow"), id="ours"),
        pytest.param("application/json", session(OURS).ljust(50_000), (201, "allow"), id="long"),
        pytest.param("application/json", session(FOREIGN), (400, "deny"), id="foreign"),
    ],
)
def test_webdav_stores_what_passes(nginx, content_type, body, right, known_length):
    stored = nginx.folder / "dav" / "file"
    stored.unlink(missing_ok=True)
    options = {"method": "PUT", "content_type": content_type}
    raw = with_length("/dav/file", body, **options)
    response = exchange(nginx, raw if known_length else chunked("/dav/file", body, 999, **options))
    assert (response.status, variable(response, "result")) == right
    assert (stored.read_bytes() if stored.exists() else None) == (body if right[0] == 201 else None)


def chunked_put(nginx, path, body):
    return exchange(nginx, chunked(path, body, 9).replace(b"POST", b"PUT", 1))


def test_a_put_that_is_not_for_webdav_stays_in_memory(nginx, received):
    assert outcome(chunked_put(nginx, "/front", session(OURS))) == "allow"
    assert bodies(received) == [b"got:" + session(OURS)]


@pytest.mark.parametrize("path", ["/front", "/onward", "/twice"])
def test_a_put_is_judged_wherever_it_is_read(nginx, received, path):
    assert outcome(chunked_put(nginx, path, session(FOREIGN))) == NOT_VERIFIED
    assert not any(bodies(received))


def test_an_upload_that_was_streamed_away_gets_its_fallback_page(nginx):
    response = at_once(nginx, "/fallback", PICTURE[:50_000])
    assert (response.status, response.body) == (200, nginx.config_file.read_bytes())


def test_no_request_is_left_open(nginx):
    nginx.reload()
    assert nginx.log.count("exited with code 0") == nginx.workers
