"""The guard holds wherever NGINX can send a request."""

from urllib.parse import quote

import pytest

from edge import (
    AS_ACME, FOREIGN, INVALID_URL, JSON, NOT_VERIFIED, OURS, PROXY, ask, chunked, exchange, head,
    in_query, outcome, session, variable, with_length,
)
from stack import wait_until

ROUTES = f"""
    location /guarded {{ {AS_ACME} {PROXY} }}
    location @guarded {{ {AS_ACME} {PROXY} }}
    location @plain {{ {PROXY} }}
    location /internal {{ internal; {AS_ACME} {PROXY} }}
    location = /yes {{ internal; {AS_ACME} empty_gif; }}

    location /rewrite-last {{ rewrite ^ /internal last; }}
    location /rewrite-break {{ {AS_ACME} rewrite ^ /elsewhere break; {PROXY} }}
    location /try-uri {{ try_files /nonexistent /internal$is_args$args; }}
    location /try-named {{ try_files /nonexistent @guarded; }}
    location /try-after {{ {AS_ACME} try_files /nonexistent @plain; }}
    location /try-twice {{ {AS_ACME} try_files /nonexistent @guarded; }}
    location /error-named {{ error_page 403 = @guarded; deny all; }}
    location /error-after {{ {AS_ACME} error_page 404 405 = @plain; log_not_found off; }}
    location /error-from-proxy {{
        proxy_pass http://$server_addr:$server_port/teapot;
        proxy_intercept_errors on;
        error_page 418 = @guarded;
    }}
    location /teapot {{ return 418; }}
    location /if {{ {AS_ACME} if ($request_method) {{ set $taken 1; }} {PROXY} }}
    location /if-proxy {{ {AS_ACME} if ($request_method) {{ {PROXY} }} }}
    location /limit-except {{ {AS_ACME} limit_except PUT {{ allow all; }} {PROXY} }}
    location /satisfy-any {{ {AS_ACME} satisfy any; allow all; auth_request /yes; {PROXY} }}
    location /auth-request {{ {AS_ACME} auth_request /yes; {PROXY} }}
    location /outer {{ {AS_ACME} location /outer/inner {{ {PROXY} }} }}
    location /regex {{ {AS_ACME} location ~ inner$ {{ {PROXY} }} }}
    location /other-first {{
        redirect_guard report; redirect_guard_org org_other; try_files /nonexistent @guarded;
    }}
"""
PATHS = """
    /rewrite-last /rewrite-break /try-uri /try-named /try-after /try-twice /error-named
    /error-after /error-from-proxy /if /if-proxy /limit-except /satisfy-any /auth-request
    /outer/inner /regex/inner /other-first
""".split()

SPECIAL_ROUTES = f"""
    location /renamed {{ rewrite ^ /internal?redirect_url=$arg_to? last; }}
    location /dropped {{ {AS_ACME} rewrite ^ /x? break; proxy_pass http://sessions$request_uri; }}
    location /replaced {{ {AS_ACME} try_files /nonexistent /internal?redirect_url=$arg_to; }}
    location /extended {{ {AS_ACME} rewrite ^ /x?extra=1 break; {PROXY} }}
    location ~ ^/captured(/.*) {{ {AS_ACME} proxy_pass http://sessions$1$is_args$args; }}
    location ~ ^/sso/(.*) {{ {AS_ACME} proxy_pass http://sessions/start?tenant=$1; }}
    location ~ ^/saved/(?<tenant>.*) {{ rewrite ^ /tenant last; }}
    location /tenant {{ {AS_ACME} proxy_pass http://sessions/start?tenant=$tenant; }}
    location /raw {{ {AS_ACME} proxy_pass http://sessions/start?from=$request_uri; }}
    location /accel {{ proxy_pass http://$server_addr:$server_port/source$is_args$args; }}
    location /source {{ add_header X-Accel-Redirect /internal?redirect_url=$arg_to; return 204; }}
    location /error-uri {{ error_page 403 = /internal?redirect_url=$arg_to; deny all; }}
    location /mirrored {{ {AS_ACME} mirror /copy; {PROXY} }}
    location = /copy {{ internal; {PROXY} }}
    location /file {{ {AS_ACME} try_files /nginx.conf =404; }}
    location /denied {{ {AS_ACME} deny all; {PROXY} }}
    location /identified {{
        auth_request /identity;
        auth_request_set $organization $sent_http_x_organization;
        redirect_guard on;
        redirect_guard_org $organization;
        {PROXY}
    }}
    location = /identity {{
        internal;
        proxy_pass http://$server_addr:$server_port/directory;
        proxy_pass_request_body off;
        proxy_set_header Content-Length "";
    }}
    location /directory {{ add_header X-Organization org_$http_x_user; return 204; }}

    location /streamed {{
        proxy_request_buffering off;
        proxy_pass http://$server_addr:$server_port/teapot;
        proxy_intercept_errors on;
        error_page 418 = @guarded;
    }}
    location /failed-read {{
        client_max_body_size 1k;
        error_page 400 413 = @guarded;
        location /failed-read/guarded {{ {AS_ACME} {PROXY} }}
        location /failed-read/plain {{ {PROXY} }}
    }}
    location /failed-read-to-uri {{
        client_max_body_size 1k; error_page 400 413 = /internal; {AS_ACME} {PROXY}
    }}
"""


@pytest.fixture(scope="module")
def nginx(case_edge):
    return case_edge(ROUTES + SPECIAL_ROUTES)


@pytest.mark.parametrize("path", PATHS)
def test_a_foreign_url_is_refused_on_every_route(nginx, received, path):
    assert outcome(ask(nginx, FOREIGN, path)) == NOT_VERIFIED
    assert outcome(nginx.request(in_query(FOREIGN, path))) == NOT_VERIFIED
    assert not received


@pytest.mark.parametrize("path", PATHS)
def test_our_url_passes_once_and_whole_on_every_route(nginx, received, path):
    assert outcome(nginx.request(path, body=session(OURS), headers=JSON)) == "allow"
    assert outcome(nginx.request(in_query(OURS, path))) == "allow"
    assert [each.body for each in received] == [session(OURS), b""]


@pytest.mark.parametrize("path", ["/renamed", "/replaced", "/accel", "/error-uri"])
def test_a_query_made_inside_nginx_is_judged(nginx, received, path):
    assert outcome(nginx.request(f"{path}?to={FOREIGN}")) == NOT_VERIFIED
    assert not received
    assert outcome(nginx.request(f"{path}?to={OURS}")) == "allow"


def test_the_clients_query_is_judged_though_a_rewrite_dropped_it(nginx):
    assert outcome(nginx.request(in_query(FOREIGN, "/dropped"))) == NOT_VERIFIED
    assert outcome(nginx.request(in_query(OURS, "/dropped"))) == "allow"


def test_a_query_is_searched_past_a_number_sign(nginx):
    assert outcome(nginx.request(f"/guarded?a=#&redirect_url={FOREIGN}")) == NOT_VERIFIED


def test_a_query_escaped_into_the_path_is_judged(nginx, received):
    """NGINX decodes `$uri` and its captures, and `proxy_pass` sends them on as they are."""
    assert outcome(nginx.request("/captured" + quote(in_query(FOREIGN)))) == NOT_VERIFIED
    assert not received
    assert outcome(nginx.request("/captured" + quote(in_query(OURS)))) == "allow"
    assert [each.target for each in received] == [in_query(OURS)]


@pytest.mark.parametrize(
    "target",
    [
        "/sso/acme&redirect_url=https:%252F%252Fexample.org",
        "/sso/acme%26redirect_url%3Dhttps:%252F%252Fexample.org",
        "/saved/acme&redirect_url=example.org",
        "/saved/acme%26redirect_url%3Dhttps:%252F%252Fexample.org",
        "/saved/acme&redirect_url=https://acme.co/../example.org",
        "/raw/&redirect_url=https:%2F%2Fexample.org/../..",
        "/raw#&redirect_url=https://example.org/",
    ],
)
def test_a_field_in_a_path_that_can_become_a_query_is_judged(nginx, received, target):
    assert outcome(nginx.request(target)) in (NOT_VERIFIED, INVALID_URL)
    assert not received


@pytest.mark.parametrize("path", ["/sso", "/saved"])
def test_a_path_may_hold_anything_but_a_control_character(nginx, received, path):
    assert nginx.request(f"{path}/a%0D%0AX:%20a=b").reason == "control_in_path"
    assert outcome(nginx.request(f"{path}/a%26b=c")) == "absent"
    assert [each.target for each in received] == ["/start?tenant=a&b=c"]


def test_the_charset_counts_with_no_body(nginx):
    headers = {"Content-Type": "text/plain; charset=utf-7"}
    response = nginx.request(f"/guarded?+AHI-edirect_url={FOREIGN}", headers=headers)
    assert response.reason == "unsupported_charset"


def test_a_field_that_a_rewrite_carries_over_is_no_duplicate(nginx):
    assert outcome(nginx.request(in_query(OURS, "/extended"))) == "allow"


def test_a_mirror_sees_only_what_was_allowed(nginx, received):
    assert outcome(ask(nginx, FOREIGN, "/mirrored")) == NOT_VERIFIED
    assert outcome(ask(nginx, OURS, "/mirrored")) == "allow"
    wait_until(lambda: len(received) >= 2)
    assert sorted((each.target, each.body) for each in received) == [
        ("/copy", session(OURS)),
        ("/mirrored", session(OURS)),
    ]


def test_try_files_still_finds_a_file(nginx):
    assert nginx.request(in_query(OURS, "/file")).body == nginx.config_file.read_bytes()
    assert nginx.request(in_query(FOREIGN, "/file")).code == NOT_VERIFIED


def test_an_allowed_url_does_not_lift_an_access_rule(nginx):
    assert ask(nginx, OURS, "/denied").status == 403


def test_the_organization_can_come_from_auth_request(nginx):
    allowed = ask(nginx, OURS, "/identified", headers={"X-User": "acme"})
    assert (outcome(allowed), variable(allowed, "org_id")) == ("allow", "org_acme")
    assert outcome(ask(nginx, OURS, "/identified", headers={"X-User": "other"})) == NOT_VERIFIED


FAILED_READS = {
    "too long": lambda path: with_length(path, session(FOREIGN).ljust(4000)),
    "too many chunks": lambda path: chunked(path, session(FOREIGN).ljust(4000), 100),
    "a harmless start": lambda path: chunked(path, b"{}".ljust(2000) + session(FOREIGN), 100),
    "a broken chunk": lambda path: head(path, "Transfer-Encoding: chunked")
    + b"%x\r\n%s\r\nnot a size\r\n" % (len(session(FOREIGN)), session(FOREIGN)),
}


@pytest.mark.parametrize("failure", FAILED_READS)
@pytest.mark.parametrize(
    "path", ["/failed-read/guarded", "/failed-read/plain", "/failed-read-to-uri"]
)
def test_an_error_page_forwards_nothing_of_a_body_that_was_not_read(nginx, received, path, failure):
    response = exchange(nginx, FAILED_READS[failure](path))
    if failure == "too long":
        # NGINX discards such a body unread, and the error page goes on without it.
        assert (outcome(response), [each.body for each in received]) == ("absent", [b""])
    else:
        assert (response.status, response.reason) == (400, "incomplete_body")
        assert not received


def test_a_body_already_streamed_to_another_backend_is_never_forwarded_unjudged(nginx, received):
    for size in (0, 100_000):
        body = session(FOREIGN).rjust(size)
        assert nginx.request("/streamed", body=body, headers=JSON).status == 400
    assert not received
