"""The console's files, as the binary serves them."""

import pytest

from stack import request
from stack.paths import PROJECT

ASSETS = PROJECT / "src" / "sidecar" / "console" / "assets"
TYPES = {
    ".html": "text/html",
    ".js": "text/javascript",
    ".css": "text/css",
    ".svg": "image/svg+xml",
}


@pytest.fixture(scope="module")
def port(module_stack):
    return module_stack.sidecar().port


def test_every_file_is_served_as_it_is_written(port):
    files = [each for each in ASSETS.rglob("*") if each.suffix in TYPES]
    assert {each.suffix for each in files} == set(TYPES)
    for file in files:
        response = request(port, f"/console/{file.relative_to(ASSETS)}").expect(200)
        assert response.body == file.read_bytes(), file
        assert response.headers.get_content_type() == TYPES[file.suffix]
        assert response.headers["X-Content-Type-Options"] == "nosniff"


def test_the_page_may_load_only_its_own_files(port):
    page = request(port, "/console/?a=1").expect(200)
    assert page.body == (ASSETS / "index.html").read_bytes()
    assert page.headers["Referrer-Policy"] == "no-referrer"
    policy = dict(x.split(" ", 1) for x in page.headers["Content-Security-Policy"].split("; "))
    closed = "default-src", "frame-ancestors", "base-uri", "form-action", "trusted-types"
    assert policy == {
        **dict.fromkeys(closed, "'none'"),
        **dict.fromkeys(("script-src", "style-src", "connect-src"), "'self'"),
        "img-src": "'self' blob:",
        "require-trusted-types-for": "'script'",
    }


def test_a_browser_asks_each_time_and_gets_only_what_it_lacks(port):
    page = request(port, "/console/")
    assert page.headers["Cache-Control"] == "no-cache"
    cached = {"If-None-Match": page.headers["ETag"]}
    assert request(port, "/console/", headers=cached).expect(304).body == b""
    request(port, "/console/main.js", headers=cached).expect(200)


@pytest.mark.parametrize("path", ["/", "/console"])
def test_the_shorter_addresses_lead_to_the_page(port, path):
    assert request(port, path).expect(302).headers["Location"] == "console/"


@pytest.mark.parametrize("name", ["none.js", "core", "core/", "../files.cpp", "%2e%2e/files.cpp"])
def test_nothing_else_is_served(port, name):
    assert request(port, f"/console/{name}").code == "NOT_FOUND"


def test_the_files_are_only_read(port):
    assert request(port, "/console/", body="a").expect(405).headers["Allow"] == "GET"
