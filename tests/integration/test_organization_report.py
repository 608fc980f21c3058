"""Under `on`, an organization in `report`; and the variables that describe the deciding URL."""

import re

import pytest

from edge import (
    FOREIGN, OURS, PROXY, Wire, ask, chunked, exchange, head, in_query, let_nginx_read, outcome,
    session, start_edge, variable,
)
from stack import wait_until

CUSTOMERS = "organization_id,domain\norg_acme,acme.co\norg_strict,strict.co\n"
LONG = "https://example.org/" + "a" * 3000
SCRIPT = "javascript:alert(1)"


@pytest.fixture(scope="module")
def nginx(module_stack):
    sidecar = module_stack.sidecar(start=False)
    sidecar.run("import", "-", input=CUSTOMERS, check=True)
    sidecar.start()
    sidecar.operator.call("PATCH", "/v1/orgs/org_acme", {"enforcement": "report"}).expect(200)
    edge = start_edge(
        module_stack,
        f"""
        redirect_guard on;
        redirect_guard_org org_acme;
        redirect_guard_field redirect_url cancelUrl uris[];
        location / {{ {PROXY} }}
        location /strict {{ redirect_guard_org org_strict; {PROXY} }}
        location /report {{ redirect_guard report; redirect_guard_org org_strict; {PROXY} }}
        location /keyed {{ redirect_guard_key $http_authorization; {PROXY} }}
        location /rewritten {{ rewrite ^ /?redirect_url={FOREIGN}? last; }}
        location /onward {{ try_files /nonexistent @next; }}
        location @next {{ redirect_guard_field next; {PROXY} }}
        location /upload {{
            redirect_guard_pass_types application/octet-stream;
            {PROXY}
            location /upload/streamed {{
                proxy_request_buffering off; proxy_http_version 1.1; {PROXY}
            }}
        }}
        location = /metrics {{ redirect_guard off; redirect_guard_status prometheus; }}
        """,
    )
    edge.await_status(200, in_query(FOREIGN))
    return edge


def shown(response, *names):
    return tuple(variable(response, name) for name in names)


@pytest.mark.parametrize("url, reason", [
    (FOREIGN, "domain_not_verified"),
    ("http://acme.co/", "scheme_not_https"),
    ("com.example.app:/cb", "scheme_not_https"),
    ("/orders/javascript:7", "scheme_not_https"),
    ("https://ann@acme.co/", "userinfo"),
    (" https://acme.co/", "surrounding_space"),
    pytest.param(LONG, "url_too_long", id="long"),
])
def test_a_refused_url_goes_through_for_that_organization_alone(nginx, url, reason):
    response = ask(nginx, url)
    assert outcome(response) == "deny"
    assert shown(response, "reason", "enforced", "url") == (reason, "0", "")
    response = ask(nginx, url, "/strict").expect(400)
    assert shown(response, "reason", "enforced", "url") == (reason, "1", "")


@pytest.mark.parametrize("path, url, wanted", [
    ("/", OURS, ("allow", "0")),
    ("/strict", "https://strict.co/", ("allow", "1")),
    ("/report", "https://strict.co/", ("allow", "0")),
    ("/report", SCRIPT, ("deny", "0")),
])
def test_enforced_tells_whether_a_refusal_would_count(nginx, path, url, wanted):
    assert shown(ask(nginx, url, path).expect(200), "result", "enforced") == wanted


@pytest.mark.parametrize("url", [
    SCRIPT, "JaVaScRiPt:x", "  javascript:x", "java\tscript:x", "\x01javascript:x",
    "\u00a0javascript:x", "\ufeffdata:text/html,x", "javascript%3Ax", "\uff4aavascript\uff1ax",
    "javascript://acme.co/%0Aalert(1)", "web+x:y", "app:https://example.org/", "file:///etc/passwd",
    "https://example.org/\r\nSet-Cookie: a", " https://example.org/\x7f",
    SCRIPT + "/" * 3000, " " * 3000 + SCRIPT, LONG + "\n", "web+" + "a" * 300 + ":x",
], ids=lambda url: ascii(url[:12] + url[-12:]))
def test_a_control_character_or_a_forbidden_scheme_is_refused_in_any_place(nginx, received, url):
    for fields in (
        {"redirect_url": url},
        {"redirect_url": FOREIGN, "cancelUrl": url},
        {"uris": [LONG, url, OURS]},
    ):
        assert variable(nginx.request("/", json=fields).expect(400), "enforced") == "1"
    assert not received


@pytest.mark.parametrize("value", [b"javascript:\xff", b"\xffjavascript:x", b"https://a/\xff\n"])
def test_invalid_utf8_hides_neither(nginx, value):
    nginx.request(in_query(value)).expect(400)


def test_the_end_of_a_long_value_is_not_overlooked(nginx):
    nginx.request(in_query(LONG), json={"redirect_url": LONG + "\n"}).expect(400)
    nginx.request("/", json={"uris": f"{LONG},{SCRIPT}"}).expect(400)


def test_an_unknown_key_and_an_unreadable_request_are_refused(nginx):
    ask(nginx, FOREIGN, "/keyed", headers={"Authorization": "nobody"}).expect(401)
    response = nginx.request(in_query(FOREIGN), json={"redirect_url": OURS}).expect(400)
    assert shown(response, "reason", "enforced", "host") == ("duplicate_field", "1", "")


def test_the_query_before_a_rewrite_is_checked_too(nginx):
    assert outcome(nginx.request(in_query(OURS, "/rewritten"))) == "deny"
    nginx.request(in_query(SCRIPT, "/rewritten")).expect(400)


def test_a_later_location_replaces_the_verdict_only_to_stop_the_request(nginx):
    response = nginx.request("/onward", json={"redirect_url": FOREIGN, "next": OURS}).expect(200)
    assert shown(response, "result", "field", "url") == ("deny", "redirect_url", "")
    response = nginx.request("/onward", json={"redirect_url": FOREIGN, "next": SCRIPT}).expect(400)
    assert shown(response, "reason", "field", "enforced") == ("scheme_not_https", "next", "1")


@pytest.mark.parametrize("path", ["/upload", "/upload/streamed"])
@pytest.mark.parametrize("url, status", [(OURS, 200), (FOREIGN, 200), (SCRIPT, 400)])
def test_a_body_that_comes_later_is_still_checked(nginx, received, path, url, status):
    body = session(url).replace(b"redirect_url", b"cancelUrl")
    target, octets = in_query(FOREIGN, path), "application/octet-stream"
    with Wire(nginx) as wire:
        wire.send(head(target, f"Content-Length: {len(body)}", content_type=octets))
        let_nginx_read(nginx)
        wire.send(body)
        assert wire.response().status == status
    assert exchange(nginx, chunked(target, body, 7, content_type=octets)).status == status
    assert any(each.body == body for each in received) == (status == 200)


@pytest.mark.parametrize("url, host, path", [
    ("https://Strict.co:8443/a/b?secret#secret", "strict.co", "/a/b"),
    ("https://secret:secret@a@example.org/cb", "example.org", "/cb"),
    ("https:\\\\secret@example.org\\cb", "example.org", "\\cb"),
    ("//secret@example.org#secret", "example.org", ""),
    ('https://bücher.example/ü "x"\x1b[', "xn--bcher-kva.example", "/%C3%BC%20%22x%22%1B["),
    ("http://[::1]:80/cb", "[::1]", "/cb"),
    ("app://Open/cb?secret", "open", "/cb"),
    ("/orders?secret", "", "/orders"),
    ("https://secret:sec/ret@example.org/", "", ""),
    ("my_app://secret@example.org/", "", ""),
    ("data:text/plain,secret", "", ""),
    ("https%3A%2F%2Fexample.org%2Fcb", "", "https%3A%2F%2Fexample.org%2Fcb"),
    ("https%3A%2F%2Fexample.org%2Fcb%3Fsecret", "", ""),
    ("https%253A%252F%252Fsecret%2540example.org", "", ""),
    ("%2Forders%23secret", "", ""),
    ("https://example.org%2Fcb%3fsecret", "", ""),
    pytest.param("https://" + "s" * 3000 + "@example.org/", "", "", id="long user"),
    pytest.param(LONG, "example.org", "/" + "a" * 255, id="long path"),
])
def test_the_host_and_path_are_safe_to_log(nginx, url, host, path):
    assert shown(ask(nginx, url, "/strict"), "host", "path") == (host, path)


def test_the_variables_describe_the_url_that_decided(nginx):
    response = nginx.request("/", json={"redirect_url": OURS, "cancel_url": FOREIGN})
    assert shown(response, "field", "host") == ("cancelUrl", "example.org")
    response = nginx.request("/", json={"uris": [OURS]})
    assert shown(response, "field", "host", "path") == ("uris[]", "acme.co", "/done")
    assert shown(ask(nginx, None), "field", "host", "path") == ("", "", "")


def test_a_configuration_keeps_its_own_variables_of_those_names(module_stack, nginx):
    edge = start_edge(
        module_stack,
        """
        location /own {
            set $redirect_guard_enforced mine;
            return 200 "$redirect_guard_host $redirect_guard_enforced";
        }
        """,
        http="map $uri $redirect_guard_host { default mapped; }",
    )
    assert edge.request("/own").body == b"mapped mine"


def test_refusals_are_counted_by_reason_and_mode(nginx):
    def counts():
        pattern = r'refusals_total\{reason="empty_host",mode="(\w+)"\} (\d+)'
        return dict(re.findall(pattern, nginx.request("/metrics").body.decode()))

    assert counts() == {"on": "0", "report": "0"}
    for path in ("/", "/report", "/strict"):
        ask(nginx, "https://:443/", path)
    wait_until(lambda: counts() == {"on": "1", "report": "2"}, "the three refusals")
