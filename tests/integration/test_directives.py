"""What each directive and variable does."""

import json

import pytest

from edge import (
    AS_ACME, FOREIGN, GUARDED, INVALID_URL, JSON, NOT_REGISTERED, NOT_VERIFIED, OURS, PROXY,
    ask, await_outcome, chunked, exchange, in_query, outcome, session, variable,
)
from stack import wait_until
from stack.nginx import STATUS

MEBIBYTE = 1024 * 1024


@pytest.fixture(scope="module")
def nginx(case_edge):
    return case_edge(
        f"""
        client_max_body_size 8m;
        {GUARDED}
        location /off {{ redirect_guard off; redirect_guard_org org_acme; {PROXY} }}
        location /unset {{ {PROXY} }}
        location /report {{
            redirect_guard report; redirect_guard_org $http_x_org; redirect_guard_max_body 1k;
            {PROXY}
        }}
        location /key {{ redirect_guard on; redirect_guard_key $http_authorization; {PROXY} }}
        location /org {{ redirect_guard on; redirect_guard_org $http_x_org; {PROXY} }}
        location /small {{ {AS_ACME} redirect_guard_max_body 1k; {PROXY} }}
        location /loopback {{ {AS_ACME} redirect_guard_loopback on; {PROXY} }}
        location /test-keys {{ {AS_ACME} redirect_guard_loopback $is_test_key; {PROXY} }}
        location /logged {{ {AS_ACME} access_log guard.log guard; {PROXY} }}
        location /leave {{ {AS_ACME} redirect_guard_field next; try_files /nonexistent @go; }}
        location @go {{
            if ($redirect_guard_url = "") {{ return 302 /; }}
            return 302 $redirect_guard_url;
        }}
        """,
        http="""
        map $http_authorization $is_test_key { ~test_ on; ~live_ off; ~odd_ maybe; }
        log_format guard escape=json '["$redirect_guard_result", "$redirect_guard_reason"]';
        """,
    )


@pytest.fixture(scope="module")
def key(nginx, case_sidecar):
    made = case_sidecar.operator.acting_for("org_acme").create_key()
    await_outcome(nginx, OURS, "allow", "/key", headers={"Authorization": made})
    return made


def variables(response):
    return tuple(variable(response, name) for name in ("result", "code", "reason", "org_id"))


def padded(url, size):
    return session(url).ljust(size)


@pytest.mark.parametrize("path", ["/off", "/unset"])
def test_nothing_is_judged_unless_the_guard_is_on(nginx, path):
    response = ask(nginx, FOREIGN, path)
    assert (response.status, variables(response)) == (200, ("", "", "", ""))


@pytest.mark.parametrize(
    "url, right",
    [
        (OURS, ("allow", "", "domain_verified", "org_acme")),
        ("https://app.example.com/cb", ("allow", "", "pattern_matched", "org_acme")),
        (FOREIGN, ("deny", NOT_VERIFIED, "domain_not_verified", "org_acme")),
        ("https://app.example.com/x", ("deny", NOT_REGISTERED, "no_matching_pattern", "org_acme")),
        ("http://acme.co/", ("deny", INVALID_URL, "scheme_not_https", "org_acme")),
    ],
)
@pytest.mark.parametrize("path", ["/org", "/report"])
def test_variables_tell_the_verdict(nginx, path, url, right):
    response = ask(nginx, url, path, headers={"X-Org": "org_acme"})
    assert variables(response) == right
    assert variable(response, "url") == (url if right[0] == "allow" else "")


def test_the_version_variable_is_that_of_the_status_page(nginx):
    def versions_agree():
        judged_by = int(variable(ask(nginx, OURS), "version"))
        return judged_by == nginx.request(STATUS).data["version"] > 0

    wait_until(versions_agree)


def test_variables_reach_the_access_log(nginx):
    ask(nginx, FOREIGN, "/logged")
    line = wait_until((nginx.folder / "guard.log").read_text)
    assert json.loads(line) == ["deny", "domain_not_verified"]


@pytest.mark.parametrize(
    "organization, body, reason",
    [
        ("org_acme", session(FOREIGN), "domain_not_verified"),
        ("", session(OURS), "empty_organization"),
        ("org_acme", b"{broken", "malformed_json"),
        pytest.param("org_acme", padded(OURS, 100_000), "body_too_large", id="large"),
    ],
)
def test_report_mode_refuses_nothing(nginx, received, organization, body, reason):
    response = nginx.request("/report", body=body, headers=JSON | {"X-Org": organization})
    assert response.status == 200
    assert (variable(response, "result"), variable(response, "reason")) == ("deny", reason)
    assert [each.body for each in received] == [body]


def test_a_refusal_is_the_json_envelope(nginx):
    response = ask(nginx, FOREIGN)
    assert response.headers.get_content_type() == "application/json"
    assert response.data is None
    assert set(response.error) == {"code", "message", "hint", "details"}
    assert response.error["message"] and response.error["hint"]
    assert response.reason == "domain_not_verified"


def test_another_organizations_domain_answers_as_an_unknown_one(nginx):
    assert ask(nginx, "https://example.net/").body == ask(nginx, FOREIGN).body


def test_a_refusal_shows_no_pattern(nginx):
    response = ask(nginx, "https://app.example.com/other")
    assert response.code == NOT_REGISTERED
    assert b"example.com" not in response.body


@pytest.mark.parametrize("scheme", ["", "Bearer ", "bearer ", "BEARER "])
def test_a_key_finds_its_organization(nginx, key, scheme):
    headers = {"Authorization": scheme + key}
    allowed = ask(nginx, OURS, "/key", headers=headers)
    assert (outcome(allowed), variable(allowed, "org_id")) == ("allow", "org_acme")
    assert outcome(ask(nginx, "https://example.net/", "/key", headers=headers)) == NOT_VERIFIED
    assert key not in nginx.log


@pytest.mark.parametrize("spoil", [lambda key: key[:-1], str.swapcase, lambda key: "Bearer"])
def test_an_unknown_key_is_unauthorized(nginx, key, spoil):
    response = ask(nginx, OURS, "/key", headers={"Authorization": spoil(key)})
    assert (response.status, response.code, response.reason) == (401, "UNAUTHORIZED", "unknown_key")


@pytest.mark.parametrize("path", ["/key", "/org"])
def test_a_caller_is_needed_only_when_there_is_a_url(nginx, path):
    response = ask(nginx, OURS, path)
    assert (response.status, response.code) == (401, "UNAUTHORIZED")
    assert response.headers["WWW-Authenticate"] == "Bearer"
    assert outcome(nginx.request(path, json={})) == "absent"


@pytest.mark.parametrize("path, limit", [("/small", 1024), ("/", 2 * MEBIBYTE)])
@pytest.mark.parametrize("known_length", [True, False])
def test_the_body_limit_is_exact(nginx, path, limit, known_length):
    def send(size):
        if known_length:
            return nginx.request(path, body=padded(OURS, size), headers=JSON)
        return exchange(nginx, chunked(path, padded(OURS, size), 700))

    assert outcome(send(limit)) == "allow"
    refusal = send(limit + 1)
    assert (refusal.status, refusal.code) == (413, "PAYLOAD_TOO_LARGE")


@pytest.mark.parametrize(
    "url",
    [
        "http://localhost:3000/cb",
        "https://127.0.0.1/",
        "http://[::1]:8080/",
        "http://app.localhost:3000/cb",
        "https://a.b.LOCALHOST/",
    ],
)
def test_loopback_is_allowed_only_where_it_is_on(nginx, url):
    assert variable(ask(nginx, url, "/loopback"), "reason") == "loopback"
    assert ask(nginx, url).status == 400


@pytest.mark.parametrize(
    "url",
    [
        "http://acme.co/",
        "http://localhost.example.org/",
        "http://localhost@example.org/",
        "http://localhost:65536/",
        "http://localhost\\.example.org/",
        "http://notlocalhost/",
        "http://.localhost/",
        "http://example.org#.localhost/",
        "http://example.org\\.localhost/",
        "http://example.org;.localhost/",
        "http://example.org,.localhost/",
        "http://example.org／.localhost/",
        "http://example.org%2F.localhost/",
        "http://127.0.0.2/",
        "http://127.1/",
        "ftp://localhost/",
    ],
)
def test_loopback_opens_nothing_else(nginx, url):
    assert outcome(ask(nginx, url, "/loopback")) == INVALID_URL


@pytest.mark.parametrize(
    "caller, right",
    [("test_1", "allow"), ("live_1", INVALID_URL), ("odd_1", INVALID_URL), ("1", INVALID_URL)],
)
def test_loopback_follows_a_variable(nginx, caller, right):
    response = ask(nginx, "http://localhost/", "/test-keys", headers={"Authorization": caller})
    assert outcome(response) == right


def test_a_guarded_redirect_goes_to_the_url_that_was_judged(nginx):
    def leave(url):
        response = nginx.request(in_query(url, "/leave").replace("redirect_url", "next"))
        return response.status, response.headers["Location"]

    assert leave("https://acme.co/a%20b?c=d&e") == (302, "https://acme.co/a%20b?c=d&e")
    assert leave(FOREIGN) == (400, None)
    assert leave("") == (302, f"{nginx.url}/")


def test_settings_are_inherited_and_can_be_replaced(case_edge):
    nginx = case_edge(
        f"""
        redirect_guard_field next;
        location / {{ {PROXY} }}
        location /other {{ redirect_guard_org org_other; {PROXY} }}
        location /key {{ redirect_guard_key $http_authorization; {PROXY} }}
        location /field {{ redirect_guard_field target; {PROXY} }}
        location /off {{ redirect_guard off; {PROXY} }}
        """,
        http=AS_ACME,
    )
    assert outcome(nginx.request(f"/?next={OURS}")) == "allow"
    assert outcome(nginx.request(f"/other?next={OURS}")) == NOT_VERIFIED
    assert outcome(nginx.request(f"/key?next={OURS}")) == "UNAUTHORIZED"
    assert outcome(nginx.request(f"/field?next={FOREIGN}")) == "absent"
    assert outcome(nginx.request(f"/off?next={FOREIGN}")) == ""
