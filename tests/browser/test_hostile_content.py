"""Other people's text and other sites' forms, as the browser meets them."""

import html
import json

import pytest
from selenium.common.exceptions import WebDriverException

from stack import request
from stack.admin import PATTERNS
from stack.ports import LOOPBACK
from stack.threaded import HttpHandler, TcpServer, serving
from tenant import Tenant
from visitor import starting

MARKUP = '"><img src=x class=planted><b class=planted>bold</b>&amp;'


def sees_it_as_text(visitor, text=MARKUP):
    visitor.sees(text)
    assert visitor.run("return document.querySelectorAll('.planted').length") == 0


def test_the_policy_allows_nothing_unsafe_and_no_other_host(sidecar):
    header = request(sidecar.port, "/console/").expect(200).headers["Content-Security-Policy"]
    policy = {name: sources for name, *sources in map(str.split, header.split(";"))}
    assert "unsafe-" not in header
    for closed in ("default-src", "frame-ancestors", "base-uri", "form-action"):
        assert policy[closed] == ["'none'"]
    sources = {each for name in policy if name.endswith("-src") for each in policy[name]}
    assert sources <= {"'none'", "'self'", "blob:"}
    assert policy["script-src"] == ["'self'"]


def test_the_browser_enforces_the_policy_and_its_errors_are_heard(owner):
    with pytest.raises(WebDriverException, match="TrustedHTML"):
        owner.run("document.body.innerHTML = arguments[0]", MARKUP)
    owner.run("document.body.setAttribute('style', 'display: none')")
    assert any("Content Security Policy" in line for line in owner.take_errors())
    owner.sees("No domains yet")


def test_markup_in_an_organizations_name_is_text(visitor, acme, sidecar):
    named = Tenant(sidecar, acme.dns, MARKUP)
    named.prove()
    challenge = acme.api.start_challenge(named.domain).expect(201).data
    visitor.sign_in_as_operator(acme)
    visitor.visit(f"challenges/{challenge['challenge_id']}", f"Verify {named.domain}")
    sees_it_as_text(visitor, f"is held by {MARKUP}")
    visitor.go("Organizations")
    visitor.press(f"Delete {MARKUP}")
    sees_it_as_text(visitor, f"Delete {MARKUP}?")
    visitor.close_dialog()

    visitor.press(starting("Switch organization"))
    visitor.pick("Organization", MARKUP)
    visitor.await_page("Domains")
    sees_it_as_text(visitor)
    visitor.go("Public details")
    sees_it_as_text(visitor, f"Sign in to {MARKUP}")


def test_markup_in_a_pattern_is_text(owner, acme):
    acme.prove()
    acme.allow(f"https://{acme.domain}/", path_regex=MARKUP)
    owner.go("Redirect URIs", "Allowed redirect URIs")
    sees_it_as_text(owner)
    owner.fill("Subdomain", MARKUP)
    sees_it_as_text(owner, f"https://{MARKUP}.{acme.domain}")
    owner.press(starting("Delete https://"))
    owner.find("dialog")
    sees_it_as_text(owner)
    owner.close_dialog()

    owner.go("Try a URL")
    owner.fill("Redirect URL", f"https://{acme.domain}/in")
    owner.press("Check")
    sees_it_as_text(owner)
    owner.go("Audit log")
    owner.press(starting("Details of Pattern"))
    owner.find("dialog")
    sees_it_as_text(owner)


def test_markup_in_a_grant_is_text(visitor, acme):
    url = "https://client.example.org/in"
    visitor.sign_in_as_operator(acme)
    visitor.go("Grants")
    visitor.press("Add grant")
    visitor.fill("Pattern", MARKUP)
    sees_it_as_text(visitor, f"Preview {MARKUP}")
    visitor.fill("Pattern", url)
    visitor.sees(f"Preview {url}")
    visitor.fill("Note", MARKUP)
    visitor.press("Create grant")
    sees_it_as_text(visitor, f"Note: {MARKUP}")
    visitor.press(starting(f"Delete {url}"))
    visitor.find("dialog")
    sees_it_as_text(visitor)
    visitor.close_dialog()

    visitor.go("Redirect URIs", "Allowed redirect URIs")
    sees_it_as_text(visitor)
    visitor.go("Try a URL")
    visitor.fill("Redirect URL", url)
    visitor.press("Check")
    sees_it_as_text(visitor)
    visitor.go("Audit log")
    visitor.press(starting("Details of Grant"))
    visitor.find("dialog")
    sees_it_as_text(visitor)


def test_markup_in_a_txt_record_is_text(owner, acme):
    challenge = acme.api.start_challenge(acme.domain).expect(201).data
    acme.dns.publish(challenge["record_name"], MARKUP)
    owner.visit(f"challenges/{challenge['challenge_id']}", f"Verify {acme.domain}")
    owner.press("Verify now")
    assert owner.fact("Found") == MARKUP
    sees_it_as_text(owner)


class OtherSite(HttpHandler):
    def do_GET(self):
        self.reply("text/html", self.server.owner.encode())


def form_that_posts(body, url):
    """A text/plain form sends NAME=VALUE, which can be made to spell JSON."""
    name, _, value = map(html.escape, body.partition("="))
    return f"""<!doctype html><form method="post" enctype="text/plain" action="{url}">
        <input type="hidden" name="{name}" value="{value}"><button>Send</button></form>"""


@pytest.mark.parametrize(
    "host, status, reason",
    [("localhost", 401, "missing_token"), (LOOPBACK, 403, "missing_csrf_token")],
    ids=["another site gets no cookie sent", "another port lacks the header"],
)
def test_a_form_on_another_origin_changes_nothing(owner, acme, module_stack, host, status, reason):
    acme.prove()
    pattern = f"https://{acme.domain}/a=b"
    body = json.dumps({"pattern": pattern})
    port = module_stack.reserve_port()
    owner.expect_refusal(PATTERNS, status)
    # The browser shows that refusal as a page, and so asks for its icon.
    owner.expect_refusal("/favicon.ico", 404)
    page = form_that_posts(body, acme.sidecar.url + PATTERNS)
    with serving(TcpServer((LOOPBACK, port), OtherSite), page):
        owner.load(f"http://{host}:{port}/")
        owner.press("Send")
        owner.sees(reason)
    assert acme.patterns == []

    # Only the origin was wrong: the session is alive, and the same bytes do work with a token.
    owner.visit("domains", "Domains")
    headers = {**acme.api.headers, "Content-Type": "text/plain"}
    request(acme.api.port, PATTERNS, body=f"{body}\r\n", headers=headers).expect(201)
    assert acme.patterns == [pattern]
