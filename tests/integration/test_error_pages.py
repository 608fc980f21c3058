"""Error pages and X-Accel-Redirect, with the guard set on the whole server."""

import pytest

import http2
from edge import (
    AS_ACME, FOREIGN, JSON, NOT_VERIFIED, OURS, PROXY, Wire, ask, chunked, exchange, in_query,
    outcome, session, variable, verdicts_added, with_length,
)

PAGE = b"<p>Sorry"
CSV = {"Content-Type": "text/csv"}
ITSELF = "proxy_pass http://$server_addr:$server_port"
INTERCEPT = "redirect_guard_intercept_errors on;"


@pytest.fixture(scope="module")
def nginx(case_edge):
    edge = case_edge(
        f"""
        {AS_ACME}
        location = /page.html {{ internal; }}
        location /backend {{ {PROXY} }}
        location @backend {{ {PROXY} }}
        location @unguarded {{ redirect_guard off; {PROXY} }}
        location @onward {{ try_files /nonexistent @unguarded; }}
        location = /mirrored {{ mirror /copy; try_files /page.html =404; }}
        location = /copy {{ redirect_guard off; {PROXY} }}
        location @reason {{ return 400 $redirect_guard_reason; }}

        location /broken {{ return 502; }}
        location /down {{
            {ITSELF}/broken; proxy_intercept_errors on; error_page 502 /page.html;
            location /down/off {{ redirect_guard off; {ITSELF}/broken; }}
            location /down/retry {{
                redirect_guard off; {ITSELF}/broken; error_page 502 = @backend;
            }}
        }}

        location /source {{ add_header X-Accel-Redirect $http_x_to; return 204; }}
        location /accel {{ {ITSELF}/source; }}
        location /accel/off {{ redirect_guard off; {ITSELF}/source; }}

        error_page 400 414 = /backend/oops;
        location /accel/length {{
            redirect_guard off; proxy_set_header X-Length $content_length; {ITSELF}/source;
        }}
        location /length {{ proxy_set_header X-Length $content_length; {PROXY} }}

        location /plain {{ error_page 400 /page.html; {PROXY} }}
        location /to {{
            {INTERCEPT}
            redirect_guard_max_body 1k;
            redirect_guard_pass_types image/*;
            error_page 400 401 413 /page.html;
            location /to/page {{ {PROXY} }}
            location /to/key {{ redirect_guard_key $http_authorization; {PROXY} }}
            location /to/reason {{ error_page 400 @reason; {PROXY} }}
            location /to/service {{ error_page 400 413 @unguarded; {PROXY} }}
            location /to/mirror {{ error_page 400 /mirrored; {PROXY} }}
            location /to/guarded-uri {{ error_page 400 /backend; {PROXY} }}
            location /to/guarded-name {{ error_page 400 @backend; {PROXY} }}
            location /to/guarded-anew {{ error_page 400 = /backend; {PROXY} }}
            location /to/guarded-onward {{ error_page 400 @onward; {PROXY} }}
            location /to/guarded-again {{
                recursive_error_pages on; error_page 400 =200 /to/guarded-again; {PROXY}
            }}
        }}
        """
    )
    (edge.folder / "page.html").write_bytes(PAGE)
    return edge


def test_an_error_page_that_keeps_its_status_is_not_judged(nginx):
    response = nginx.request(in_query(FOREIGN, "/down/off"), body=b"a,b", headers=CSV)
    assert (response.status, response.body, variable(response, "result")) == (502, PAGE, "")


def test_an_error_page_keeps_the_verdict(nginx):
    with verdicts_added(nginx, allow=1):
        response = ask(nginx, OURS, "/down")
    assert (response.status, response.body, variable(response, "url")) == (502, PAGE, OURS)


def test_an_error_page_that_may_succeed_is_judged(nginx, received):
    assert outcome(ask(nginx, FOREIGN, "/down/retry")) == NOT_VERIFIED
    assert not received
    assert outcome(ask(nginx, OURS, "/down/retry")) == "allow"


@pytest.mark.parametrize("target", ["/%zz", "/../x", "/a%00", "/%20" + "x" * 9000], ids=len)
def test_a_request_line_that_nginx_rejects_gets_its_page(nginx, target):
    response = exchange(nginx, f"GET {target} HTTP/1.1\r\nHost: edge\r\n\r\n".encode())
    assert outcome(response) == "absent"


def test_a_body_that_is_left_out_is_not_announced(nginx, received):
    nginx.request("/accel/length", body="a,b,c", headers=CSV | {"X-To": "/length"})
    assert [(each.headers["X-Length"], each.body) for each in received] == [("0", b"")]


def test_the_old_request_does_not_stop_a_file_that_a_backend_chose(nginx):
    headers = CSV | {"X-To": "/page.html"}
    response = nginx.request(in_query(FOREIGN, "/accel/off"), body=b"a,b", headers=headers)
    assert (response.status, response.body) == (200, PAGE)


@pytest.mark.parametrize(
    "body, kind, forwarded",
    [(b"a,b", CSV, b""), (session(FOREIGN), JSON, b""), (session(OURS), JSON, session(OURS))],
)
def test_a_second_backend_gets_the_old_body_only_if_it_passes(
    nginx, received, body, kind, forwarded
):
    response = nginx.request("/accel/off", body=body, headers=kind | {"X-To": "/backend"})
    assert (response.status, [each.body for each in received]) == (200, [forwarded])


def test_a_second_backend_that_is_given_the_post_has_it_judged(nginx, received):
    assert outcome(ask(nginx, FOREIGN, "/accel/off", headers={"X-To": "@backend"})) == NOT_VERIFIED
    assert not received


def test_a_request_counts_once_by_the_verdict_that_decided(nginx, received):
    with verdicts_added(nginx, allow=1, deny=1):
        allowed = nginx.request(in_query(OURS, "/accel"), headers={"X-To": "/page.html"})
        refused = ask(nginx, OURS, "/accel", headers={"X-To": in_query(FOREIGN, "/backend")})
    assert (allowed.body, variable(allowed, "url")) == (PAGE, OURS)
    assert (outcome(refused), variable(refused, "result")) == (NOT_VERIFIED, "deny")
    assert not received


def test_a_refusal_goes_to_an_error_page_only_when_asked(nginx):
    assert outcome(ask(nginx, FOREIGN, "/plain")) == NOT_VERIFIED
    with verdicts_added(nginx, deny=1):
        response = ask(nginx, FOREIGN, "/to/page")
    assert (response.status, response.body, variable(response, "code")) == (400, PAGE, NOT_VERIFIED)


def test_the_page_has_the_refusals_status_and_variables(nginx):
    unknown = ask(nginx, OURS, "/to/key")
    assert (unknown.status, unknown.body) == (401, PAGE)
    assert unknown.headers.get_all("WWW-Authenticate") == ["Bearer"]
    assert ask(nginx, FOREIGN, "/to/reason").body == b"domain_not_verified"


def test_a_status_with_no_page_keeps_the_envelope(nginx):
    assert outcome(nginx.request("/to/page", body=b"a,b", headers=CSV)) == "UNSUPPORTED_MEDIA_TYPE"


@pytest.mark.parametrize("route", ["uri", "name", "anew", "onward", "again"])
def test_a_refusal_reaches_no_guarded_backend_through_its_page(nginx, received, route):
    path = f"/to/guarded-{route}"
    assert outcome(ask(nginx, FOREIGN, path)) == NOT_VERIFIED
    assert outcome(nginx.request(in_query(FOREIGN, path))) == NOT_VERIFIED
    assert not received


def test_a_refusal_reaches_no_mirror_of_its_page(nginx, received):
    with Wire(nginx) as wire:
        wire.send(f"GET {in_query(FOREIGN, '/to/mirror')} HTTP/1.1\r\nHost: edge\r\n\r\n".encode())
        assert wire.response().body == PAGE
        # NGINX closes the connection only once the mirror has finished.
        assert wire.socket.recv(1) == b""
    assert not received


@pytest.mark.parametrize("size, status", [(0, 400), (100_000, 413)])
@pytest.mark.parametrize("kind", ["application/json", "image/png"])
def test_a_service_that_makes_the_page_gets_no_body(nginx, received, kind, size, status):
    path, body = "/to/service", session(FOREIGN).ljust(size)
    responses = [
        exchange(nginx, with_length(path, body, content_type=kind)),
        exchange(nginx, chunked(path, body, 500, content_type=kind)),
        http2.post(nginx.http2_port, path, {"content-type": kind}, body),
        http2.post(
            nginx.http2_port, path, {"content-type": kind, "content-length": str(len(body))}, body
        ),
    ]
    assert [each.status for each in responses] == [status] * 4
    assert [each.body for each in received] == [b""] * 4
