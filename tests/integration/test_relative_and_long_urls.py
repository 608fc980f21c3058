"""What a location can allow beyond the defaults: paths on its own site, and long URLs."""

import json
import sys
import unicodedata
from urllib.parse import urlencode

import pytest

from edge import (
    AS_ACME,
    FORM,
    INVALID_URL,
    JSON,
    OURS,
    PROXY,
    ask,
    in_query,
    outcome,
    reasons_for,
    reporting,
    variable,
)

LIMIT = 64 * 1024


@pytest.fixture(scope="module")
def nginx(case_edge):
    return case_edge(
        f"""
        {AS_ACME}
        redirect_guard_field redirect_url uris[] /data/back;
        location / {{ {PROXY} }}
        location /relative {{
            redirect_guard_relative on;
            {PROXY}
            location /relative/inherited {{ {PROXY} }}
            location /relative/off {{ redirect_guard_relative off; {PROXY} }}
        }}
        location /variable {{ redirect_guard_relative $http_x_switch; {PROXY} }}
        location /unknown {{ redirect_guard_relative on; redirect_guard_org ""; {PROXY} }}
        location /1k {{ redirect_guard_max_url 1k; {PROXY} }}
        location /4k {{ redirect_guard_max_url 4k; location /4k/inherited {{ {PROXY} }} }}
        location /64k {{
            redirect_guard_max_url 64k;
            redirect_guard_relative on;
            try_files /nonexistent @allowed;
        }}
        location @allowed {{
            redirect_guard off;
            add_header X-Guard-reason $redirect_guard_reason;
            return 200 $redirect_guard_url;
        }}
        {reporting("redirect_guard_relative on;")}
        """,
        http="large_client_header_buffers 2 256k; client_body_buffer_size 4k;",
        workers=1,
    )


def reason(response):
    return variable(response, "reason") if response.status == 200 else response.reason


@pytest.mark.parametrize(
    "path",
    [
        "/",
        "/home?a=1",
        "/orders/7?tab=items#top",
        "/?next=https://example.org/",
        "/?next=%2F%2Fexample.org",
        "/#/settings//x",
        "/search?q=a%0Ab&at=12:30",
        "/search?q=C:\\temp",
        "/search?q=a+b%20c&rate=100%",
        "/web/2020/https://example.org/",
        "/projects/group%2Fname/users/CORP%5Cann",
        "/cart;jsessionid=1A/items",
        "/;jsessionid=1A",
        "/a/../b/./c/",
        "/.well-known/x",
        "/@ann",
        "/wiki:Main",
        "/c++/my files/",
        "/日本語/ページ",
        "/%E6%97%A5%E6%9C%AC%E8%AA%9E/x",
        "/čeština/įmonė/größe",
        "/می\u200cخواهم/x",
        "/１２／２４/¥100/❤️",
        "/caf%E9/x",
    ],
)
def test_an_honest_path_passes_where_relative_is_on(nginx, path):
    for response in (ask(nginx, path, "/relative"), nginx.request(in_query(path, "/relative"))):
        assert (outcome(response), reason(response)) == ("allow", "relative")
        assert variable(response, "url").encode("latin-1").decode() == path
    assert ask(nginx, path).reason == "scheme_not_https"


@pytest.mark.parametrize(
    "path",
    [
        *["//example.org", "///example.org", "/\\example.org", "/a\\b", "//acme.co/done"],
        *["/%2Fexample.org", "/%5cexample.org", "/%252Fexample.org", "/%u002Fexample.org"],
        *["/%09/example.org", "/%0d%0a/example.org", "/%00/example.org", "/a%0D%0ALocation:x"],
        *["/a?b%0D%0ALocation:%20https://example.org", "/a#%0aRefresh:0;url=//example.org"],
        *["/ /example.org", "/%20/example.org", "/+/example.org", "/\u200b/example.org"],
        *["/.//example.org", "/a/..//example.org", "/%2e//example.org", "/a/%2E%2e/%2Fexample.org"],
        *["/a/../%5Cexample.org", "/a#/../\\example.org", "/a?/..//example.org"],
        *["/;/example.org", "/;a=b/example.org", "/a/..;//example.org", "/a/../;b/example.org"],
        *["/.;a%2Fb//example.org", "/%3B/example.org"],
        *["/／example.org", "/＼example.org", "/%EF%BC%8Fexample.org", "/a/‥//example.org"],
        *["/％２Ｆexample.org", "/\u2215example.org", "/%C0%AFexample.org", "/%FF/example.org"],
    ],
)
def test_a_path_that_could_become_a_host_is_refused(nginx, path):
    response = ask(nginx, path, "/relative")
    assert (response.code, response.reason) == (INVALID_URL, "unsafe_relative")


@pytest.mark.parametrize(
    "url, right",
    [
        ("home", "scheme_not_https"),
        ("?a=1", "scheme_not_https"),
        ("\\/example.org", "scheme_not_https"),
        ("https:example.org", "scheme_not_https"),
        ("javascript:alert(1)", "scheme_not_https"),
        (" /home", "surrounding_space"),
        ("/\t/example.org", "control_character"),
        ("/" + "a" * 2048, "url_too_long"),
        ("https://example.org/", "domain_not_verified"),
        (OURS, "domain_verified"),
    ],
    ids=lambda value: value[:24],
)
def test_relative_changes_no_other_verdict(nginx, url, right):
    assert reason(ask(nginx, url, "/relative")) == right


def test_every_character_that_normalises_to_a_delimiter_counts_as_one(nginx):
    shapes = {
        "/": "/{}example.org",
        "\\": "/{}example.org",
        ".": "/{}//example.org",
        "..": "/a/{}//example.org",
        ";": "/{}/example.org",
        "%": "/{}2Fexample.org",
        " ": "/{}/example.org",
        **dict.fromkeys(["a/c", "a/s", "c/o", "c/u"], "/;{}example.org"),
    }
    paths = [
        shapes[normal].format(character)
        for character in map(chr, range(0x80, sys.maxunicode + 1))
        if (normal := unicodedata.normalize("NFKC", character)) in shapes
    ]
    assert len(paths) > 25
    assert reasons_for(nginx, paths) == dict.fromkeys(paths, "unsafe_relative")


def test_relative_is_inherited_and_follows_a_variable(nginx):
    assert outcome(ask(nginx, "/home", "/relative/inherited")) == "allow"
    assert outcome(ask(nginx, "/home", "/relative/off")) == INVALID_URL
    for value, right in {"on": "allow", "1": "allow", "off": INVALID_URL, "": INVALID_URL}.items():
        assert outcome(ask(nginx, "/home", "/variable", headers={"X-Switch": value})) == right


def test_a_path_needs_a_known_caller_like_any_url(nginx):
    assert ask(nginx, "/home", "/unknown").reason == "empty_organization"


@pytest.mark.parametrize(
    "url, right",
    [
        ("/日本語", "relative"),
        ("com.example.app://é/cb", "ambiguous_encoding"),
        ("http://é.example/", "ambiguous_encoding"),
    ],
)
def test_only_a_host_must_be_escaped_in_a_query(nginx, url, right):
    assert reasons_for(nginx, [url], escape=str) == {url: right}


@pytest.mark.parametrize(
    "joined, right",
    [
        ("/map/48.1,11.5", "relative"),
        ("/a,/b", "relative"),
        (f"{OURS}?ids=1,2,,3", "domain_verified"),
        ("/a,//example.org", "joined_urls"),
        ("/a,acmedesk://signed-in", "joined_urls"),
        ("/a,com.example.app:/cb", "joined_urls"),
        ("/a,/%2Fexample.org", "joined_urls"),
        ("/a,.//example.org", "joined_urls"),
        ("/a,https%3Aexample.org", "joined_urls"),
        (f"{OURS},/%5Cexample.org", "joined_urls"),
        ("/a //example.org", "joined_urls"),
    ],
)
def test_no_piece_of_a_list_in_one_string_may_leave_the_site(nginx, joined, right):
    assert reason(nginx.request("/relative", json={"uris": joined})) == right


def long_url(size, start=f"{OURS}?state=", filler="x"):
    return (start + filler * size)[:size]


def in_multipart(url):
    part = f'--b\r\nContent-Disposition: form-data; name="redirect_url"\r\n\r\n{url}\r\n--b--\r\n'
    return {"body": part.encode(), "headers": {"Content-Type": "multipart/form-data; boundary=b"}}


CARRIERS = {
    "query": lambda url: (in_query(url, "/64k"), {}),
    "form": lambda url: (
        "/64k",
        {"body": urlencode({"redirect_url": url}).encode(), "headers": FORM},
    ),
    "json": lambda url: ("/64k", {"json": {"redirect_url": url}}),
    "escaped json": lambda url: (
        "/64k",
        {"body": json.dumps({"redirect_url": url}).encode().replace(b"x", rb"\u0078"),
         "headers": JSON},
    ),
    "list": lambda url: ("/64k", {"json": {"uris": [url, OURS, url]}}),
    "json in a form": lambda url: (
        "/64k",
        {"body": urlencode({"data": json.dumps({"back": url})}).encode(), "headers": FORM},
    ),
    "multipart": lambda url: ("/64k", in_multipart(url)),
}


@pytest.mark.parametrize("carrier", CARRIERS)
def test_a_url_passes_whole_up_to_the_highest_limit(nginx, carrier):
    def send(url):
        target, parts = CARRIERS[carrier](url)
        return nginx.request(target, **parts)

    assert send(long_url(LIMIT)).expect(200).body.decode() == long_url(LIMIT)
    assert send(long_url(LIMIT + 1)).reason == "url_too_long"


def test_a_url_in_the_request_path_has_the_same_limit(nginx):
    for size, right in {LIMIT: "relative", LIMIT + 1: "url_too_long"}.items():
        assert reason(nginx.request(f"/64k/a&redirect_url={long_url(size, '/')}")) == right


@pytest.mark.parametrize("path, limit", [("/4k/inherited", 4096), ("/", 2048), ("/1k", 1024)])
def test_each_location_has_its_own_limit(nginx, path, limit):
    ask(nginx, long_url(LIMIT), "/64k").expect(200)
    assert outcome(ask(nginx, long_url(limit), path)) == "allow"
    assert ask(nginx, long_url(limit + 1), path).reason == "url_too_long"


@pytest.mark.parametrize(
    "start, filler, ending, right",
    [
        ("https://app.example.com/cb/", "%", "", "pattern_matched"),
        ("https://app.example.com/cb/", "a/", "", "pattern_matched"),
        ("https://app.example.com/cb/", "a", "/%2e%2e/x", "path_traversal"),
        ("https://acme.co/", "a", "\\", "backslash"),
        ("https://acme.co:", "0", "@example.org", "userinfo"),
        ("https://", "é", ".acme.co/", "host_too_long"),
        ("/", "a", "", "relative"),
        ("/", "a", "/..//example.org", "unsafe_relative"),
    ],
)
def test_the_end_of_a_long_url_is_judged(nginx, start, filler, ending, right):
    url = long_url((LIMIT - 100) // len(filler[0].encode()), start, filler) + ending
    assert reason(ask(nginx, url, "/64k")) == right


def test_long_urls_that_differ_only_at_the_end_are_two_values(nginx):
    members = ",".join(f'"redirect_url":{json.dumps(long_url(9000) + end)}' for end in "ab")
    response = nginx.request("/64k", body=f"{{{members}}}".encode(), headers=JSON)
    assert response.reason == "duplicate_field"
