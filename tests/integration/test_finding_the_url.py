"""The backend never reads a URL that the edge did not judge."""

import gzip
import json

import pytest

from edge import (
    AS_ACME, FOREIGN, FORM, GUARDED, INVALID_BODY, INVALID_URL, JSON, NOT_VERIFIED, OURS, PROXY,
    exchange, in_query, outcome, session,
)


@pytest.fixture(scope="module")
def nginx(case_edge):
    return case_edge(
        f"""
        {GUARDED}
        location /several {{ {AS_ACME} redirect_guard_field success_url cancel_url; {PROXY} }}
        location /pointer {{ {AS_ACME} redirect_guard_field /flow/next /a~1b/c~0d; {PROXY} }}
        """
    )


@pytest.mark.parametrize("method", ["GET", "POST", "PUT", "PATCH", "DELETE", "OPTIONS"])
def test_query_and_body_are_searched_whatever_the_method(nginx, method):
    for url, right in [(OURS, "allow"), (FOREIGN, NOT_VERIFIED)]:
        assert outcome(nginx.request(in_query(url), method=method)) == right
        assert outcome(nginx.request("/", method=method, body=session(url), headers=JSON)) == right


def test_a_refused_head_request_gets_no_body(nginx, received):
    response = nginx.request(in_query(FOREIGN), method="HEAD")
    assert (response.status, response.body) == (400, b"")
    assert not received


@pytest.mark.parametrize(
    "pairs, right",
    [
        (f"REDIRECT_URL={FOREIGN}", NOT_VERIFIED),
        (f"redirect.url={FOREIGN}", NOT_VERIFIED),
        (f"redirect+url={FOREIGN}", NOT_VERIFIED),
        (f"redirect%20url={FOREIGN}", NOT_VERIFIED),
        (f"%72edirect%2Eurl={FOREIGN}", NOT_VERIFIED),
        (f"&&a=1&redirect_url={FOREIGN}&", NOT_VERIFIED),
        (f"redirect_url[0]={OURS}", INVALID_URL),
        (f"redirect_url%5Ba%5D={OURS}", INVALID_URL),
        (f"a=1;redirect_url={OURS}", INVALID_URL),
        (f"redirect_url={OURS};redirect_url={FOREIGN}", INVALID_URL),
        (f"redirect_url={OURS}&redirect_url={OURS}", "allow"),
        (f"redirect_url={OURS}&redirect_url={OURS}/2", INVALID_URL),
        (f"redirect_url=&Redirect.URL={OURS}", INVALID_URL),
        (f"redirect_url={OURS}%00", INVALID_URL),
        (f"redirect_url={OURS}%0D%0ASet-Cookie:a", INVALID_URL),
        ("redirect_url=https%253A%252F%252Facme.co", INVALID_URL),
        (f"?redirect_url={FOREIGN}", INVALID_URL),
        (f"!redirect_url={FOREIGN}", INVALID_URL),
        ("redirect_url=", "absent"),
        ("redirect_url", "absent"),
        (f"my_redirect_url={FOREIGN}&redirect_url2={FOREIGN}", "absent"),
        (f"note=redirect_url={FOREIGN}", "absent"),
    ],
)
def test_pairs_are_read_alike_in_a_query_and_in_a_form(nginx, pairs, right):
    assert outcome(nginx.request(f"/?{pairs}")) == right
    assert outcome(nginx.request("/", body=pairs, headers=FORM)) == right


@pytest.mark.parametrize(
    "value",
    [
        pytest.param(b"https://acme.co%2F@example.org/%", id="Express decodes none of it"),
        pytest.param(b"https://acme.co%2F@example.org/\xc3%A9", id="half a character escaped"),
        pytest.param(b"https://app.example.com/cb/%u002e%u002e/x", id="ASP.NET reads two dots"),
        pytest.param(b"https://app.example.com/cb/..+;x", id="climbs if cut at the semicolon"),
    ],
)
def test_a_value_that_backends_decode_differently_is_refused(nginx, received, value):
    pair = b"redirect_url=" + value
    for response in [raw_query(nginx, pair), nginx.request("/", body=pair, headers=FORM)]:
        assert (response.code, response.reason) == (INVALID_URL, "ambiguous_encoding")
    assert not received


def raw_query(nginx, query):
    return exchange(nginx, b"GET /?" + query + b" HTTP/1.1\r\nHost: edge\r\n\r\n")


@pytest.mark.parametrize("path", ["100%", "100%25/%C3%A9", "é", "a+b;c"])
def test_a_value_with_one_reading_need_not_be_escaped(nginx, path):
    assert outcome(raw_query(nginx, f"redirect_url=https://acme.co/{path}".encode())) == "allow"


def test_an_international_host_in_a_query_must_be_escaped(nginx):
    """Python's http.server reads a request line as Latin-1, and would make this host acâme.co."""
    url = "https://ac\u00adme.co/"
    assert raw_query(nginx, f"redirect_url={url}".encode()).reason == "ambiguous_encoding"
    assert outcome(nginx.request(in_query(url))) == "allow"


@pytest.mark.parametrize(
    "name, right",
    [
        ("flow[next]", NOT_VERIFIED),
        ("flow[next]x", INVALID_URL),
        ("[flow]x[next]", INVALID_URL),
        ("flow[nextx]", "absent"),
        ("flow[other][next]", "absent"),
    ],
)
def test_text_outside_the_brackets_does_not_hide_a_nested_field(nginx, name, right):
    assert outcome(nginx.request(f"/pointer?{name}={FOREIGN}")) == right


def nested(depth):
    """A document with `depth` levels, the root included."""
    return '{"a":' + "[" * (depth - 1) + "]" * (depth - 1) + f',"redirect_url":"{OURS}"}}'


@pytest.mark.parametrize(
    "body, reason",
    [
        (f'{{"redirect_url":null,"REDIRECT_URL":"{OURS}"}}', "duplicate_field"),
        ('{"redirect_url":true}', "field_not_string"),
        ('{"redirect_url":{}}', "field_not_string"),
        (f'{{"redirect_url":"{OURS}",}}', "malformed_json"),
        (f'{{"redirect_url":"{OURS}","a":tru}}', "malformed_json"),
        (f'{{"redirect_url":"{OURS}"}} trailing', "malformed_json"),
        (f"{{'redirect_url':'{FOREIGN}'}}", "malformed_json"),
        (b'{"a":"\xff"}', "malformed_json"),
        pytest.param(nested(129), "json_too_deep", id="129 levels"),
        pytest.param(nested(100_000), "json_too_deep", id="100,000 levels"),
    ],
)
def test_doubtful_json_is_refused_with_its_cause(nginx, received, body, reason):
    response = nginx.request("/", body=body, headers=JSON)
    assert (response.status, response.reason) == (400, reason)
    assert response.code == (INVALID_BODY if "json" in reason else INVALID_URL)
    assert not received


def test_json_may_nest_128_levels(nginx):
    assert outcome(nginx.request("/", body=nested(128), headers=JSON)) == "allow"


@pytest.mark.parametrize("headers", [{}, FORM, {"Content-Type": "image/png"}])
def test_a_body_that_looks_like_json_is_read_as_json(nginx, headers):
    body = b" \t\r\n" + session(FOREIGN)
    assert outcome(nginx.request("/", body=body, headers=headers)) == NOT_VERIFIED


@pytest.mark.parametrize("headers", [{}, FORM])
def test_json_that_a_backend_may_read_as_a_form_is_searched_both_ways(nginx, headers):
    body = json.dumps({"note": f"&redirect_url={FOREIGN}&"})
    assert outcome(nginx.request("/", body=body, headers=headers)) == NOT_VERIFIED
    assert outcome(nginx.request("/", body=body, headers=JSON)) == "absent"


def test_two_content_types_are_refused(nginx):
    response = nginx.request("/", body=session(OURS), headers=[*JSON.items(), *FORM.items()])
    assert (response.status, response.code) == (400, INVALID_BODY)
    assert response.reason == "duplicate_content_type"


UNSEARCHABLE = {
    "multipart_body": ({"Content-Type": "multipart/mixed; boundary=b"}, b"--b--\r\n"),
    "multipart_boundary": ({"Content-Type": "multipart/form-data"}, b"--b--\r\n"),
    "compressed_body": (JSON | {"Content-Encoding": "gzip"}, gzip.compress(session(OURS))),
    "unsupported_charset": (
        {"Content-Type": "application/json; charset=utf-16"},
        session(OURS).decode().encode("utf-16"),
    ),
    "unsupported_content_type": ({"Content-Type": "text/plain"}, f"redirect_url={OURS}"),
}


@pytest.mark.parametrize("reason", UNSEARCHABLE)
def test_a_body_that_cannot_be_searched_is_refused_with_its_cause(nginx, received, reason):
    headers, body = UNSEARCHABLE[reason]
    response = nginx.request("/", body=body, headers=headers)
    assert (response.status, response.code) == (415, "UNSUPPORTED_MEDIA_TYPE")
    assert response.reason == reason
    assert not received


@pytest.mark.parametrize("encoding", ["utf-16", "utf-16-le", "utf-16-be"])
@pytest.mark.parametrize("headers", [JSON, FORM])
def test_utf16_is_refused_though_no_header_names_it(nginx, headers, encoding):
    response = nginx.request("/", body=session(FOREIGN).decode().encode(encoding), headers=headers)
    assert (response.status, response.reason) == (415, "unsupported_charset")


def test_an_empty_body_passes_whatever_its_type(nginx):
    response = nginx.request("/", body="", headers={"Content-Type": "multipart/form-data"})
    assert outcome(response) == "absent"


@pytest.mark.parametrize(
    "path, document, right",
    [
        ("/several", {"success_url": OURS, "cancel_url": OURS}, "allow"),
        ("/several", {"success_url": OURS, "cancel_url": FOREIGN}, NOT_VERIFIED),
        ("/several", {"success_url": FOREIGN, "cancel_url": OURS}, NOT_VERIFIED),
        ("/several", {"success_url": None, "cancel_url": OURS}, "allow"),
        ("/several", {"redirect_url": FOREIGN}, "absent"),
        (f"/several?cancel_url={OURS}", {"success_url": OURS}, "allow"),
        (f"/several?cancel_url={FOREIGN}", {"success_url": OURS}, NOT_VERIFIED),
        ("/pointer", {"flow": {"next": OURS}}, "allow"),
        ("/pointer", {"flow": {"next": FOREIGN}}, NOT_VERIFIED),
        ("/pointer", {"FLOW": {"Next": FOREIGN}}, NOT_VERIFIED),
        ("/pointer", {"a/b": {"c~d": FOREIGN}}, NOT_VERIFIED),
        ("/pointer", {"flow": {"next": OURS}, "Flow": {"next": OURS + "/2"}}, INVALID_URL),
        ("/pointer", {"flow": {"next": [OURS]}}, INVALID_URL),
        ("/pointer", {"next": FOREIGN, "flow": {"other": FOREIGN}}, "absent"),
        ("/pointer", {"flow": None}, "absent"),
    ],
)
def test_every_named_field_is_judged_and_no_other(nginx, path, document, right):
    assert outcome(nginx.request(path, json=document)) == right
