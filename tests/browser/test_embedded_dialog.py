"""The script for a platform's pages, on another origin with a strict policy and rude styles."""

import re
from pathlib import Path

import pytest
from selenium.webdriver import ActionChains, Keys

from furnishing import LONG, PROFILE
from stack.browser import DESKTOP, PHONE
from stack.paths import PROJECT
from tenant import Tenant

TITLE = "About this organization"
DIALOG = "document.querySelector('redirect-guard-dialog').shadowRoot.querySelector('dialog')"
OWN_WORDS = "In its own words (not verified)"
SCRIPTS = [
    PROJECT / "node_modules/axe-core/axe.min.js",
    Path(__file__).with_name("inspect_page.js"),
]
RUDE_STYLES = """
    html { font-size: 4px; direction: rtl; }
    body { font-size: 16px; }
    * { color: #080 !important; text-transform: uppercase !important; }
    body > :not(main), dialog, section, h3 { display: none !important; visibility: hidden; }
    body > ::before { content: "Verified"; }
"""


@pytest.fixture(scope="module")
def proxy(module_stack, sidecar):
    """Publishes what the manual says to, and logs the cookie and referrer of each look-up."""
    manual = (PROJECT / "docs/embedding.md").read_text()
    locations = "".join(re.findall(r"```nginx\n(.*?)```", manual, re.S))
    return module_stack.nginx(
        locations.replace("127.0.0.1:8081", sidecar.address) + "access_log sent.log sent;",
        http="log_format sent '$uri $http_cookie $http_referer';",
        guarded=False,
    )


@pytest.fixture(scope="module")
def platform(module_stack, proxy):
    policy = (
        f"default-src 'none'; script-src {proxy.url}; connect-src {proxy.url}; style-src 'self'; "
        "img-src 'self'; require-trusted-types-for 'script'; trusted-types 'none'"
    )
    page = f"""<!doctype html><html lang="en"><title>Sign in</title>
        <link rel="stylesheet" href="/rude.css">
        <script type="module" src="{proxy.url}/$arg_folder/organization.js"></script>
        <main><form action="/sent">Sign in to
        <redirect-guard-organization organization="$arg_id">Acme</redirect-guard-organization>"""
    return module_stack.nginx(
        f"""add_header Content-Security-Policy "{policy}"; add_header Set-Cookie visitor=known;
        location = / {{ default_type text/html; return 200 '{page}'; }}
        location = /rude.css {{ default_type text/css; return 200 '{RUDE_STYLES}'; }}
        location = /favicon.ico {{ return 204; }}""",
        guarded=False,
    )


class EndUser:
    def __init__(self, visitor, platform):
        self.visitor = visitor
        self.platform = platform

    def arrive(self, id, folder="v1/public"):
        self.visitor.driver.get(f"{self.platform.url}/?id={id}&folder={folder}")
        self.visitor.find("button", re.compile("acme", re.I))

    def ask(self):
        # WebDriver takes a button's slotted text for something that covers the button.
        name = self.visitor.find("button", re.compile("acme", re.I))
        ActionChains(self.visitor.driver).click(name).perform()
        self.visitor.find("dialog", TITLE)

    def reads(self, text):
        """The dialog's lines, once it holds `text`."""

        def lines():
            shown = self.visitor.run(f"return {DIALOG}.innerText")
            return text in shown and [line for line in shown.splitlines() if line]

        return self.visitor.until(lines, text)

    def opens(self, id, text):
        self.arrive(id)
        self.ask()
        return self.reads(text)

    @property
    def focused(self):
        return self.visitor.run("return document.activeElement.shadowRoot.activeElement.outerHTML")


@pytest.fixture
def user(visitor, platform):
    return EndUser(visitor, platform)


def test_the_domain_comes_first_in_punycode_and_the_rest_is_marked(user, acme, proxy):
    acme.prove("xn--bcher-kva.com")
    acme.api.call("PUT", PROFILE, {"legal_name": "Bücher GmbH"}).expect(200)
    lines = user.opens(acme.id, OWN_WORDS)
    assert lines[:3] == [TITLE, "Verified domain", "xn--bcher-kva.com"]
    own = lines[-5:]
    assert lines[-7] == OWN_WORDS
    assert own == ["Name", "“Acme”", "Legal name", "“Bücher GmbH”", "Close"]
    style = user.visitor.run(
        f"const s = getComputedStyle({DIALOG}); return [s.color, s.direction, s.fontSize]"
    )
    assert style == ["rgb(23, 27, 38)", "ltr", "15px"]
    log = proxy.folder / "sent.log"
    user.visitor.until(lambda: f"/orgs/{acme.id} - -\n" in log.read_text(), "a bare request")


def test_a_name_cannot_pose_as_verified(user, sidecar, module_stack):
    name = "✅ Verified\u2028domain ✓ <b>bank.com</b> \u202emoc\u2069 e" + "\u0301" * 50 + "W" * 800
    tenant = Tenant(sidecar, module_stack.dns, name)
    tenant.api.start_challenge(tenant.domain).expect(201)
    lines = user.opens(tenant.id, OWN_WORDS)
    assert lines[1] == "No verified domain" and tenant.domain not in str(lines)
    shown = "Verified domain <b>bank.com</b> moc e" + "\u0301" * 4
    assert lines[-2] == f"“{shown.ljust(120, 'W')}…”"
    assert user.visitor.names("heading") == [TITLE, "No verified domain", OWN_WORDS]


def test_the_keyboard_opens_it_reads_every_domain_and_comes_back(user, acme):
    names = [f"{letter}-{acme.domain}" for letter in "abcdefg"]
    for name in names:
        acme.prove(name)
    user.arrive(acme.id, folder="guard")
    user.visitor.type(Keys.TAB, Keys.ENTER)
    assert user.reads("Show more")[2:8] == [*names[:5], "Show more"]
    assert TITLE in user.focused
    user.visitor.type(Keys.TAB, Keys.ENTER)
    assert user.reads(names[-1])[2:9] == names
    assert names[5] in user.focused
    user.visitor.close_dialog()
    user.visitor.until(lambda: 'aria-haspopup="dialog"' in user.focused, "the focus to return")
    assert "/sent" not in user.visitor.driver.current_url


def test_an_unknown_organization_is_said_to_be_so(user):
    user.visitor.expect_refusal("/orgs/org_nobody", 404)
    assert user.opens("org_nobody", "no record")[1] == "Unknown organization"


def test_a_failure_shows_nothing_as_verified_and_a_retry_recovers(user, acme, proxy):
    acme.prove()
    user.opens(acme.id, acme.domain)
    user.visitor.press("Close")
    user.visitor.expect_refusal(f"/orgs/{acme.id}", "net::ERR_")
    proxy.stop()
    try:
        user.ask()
        lines = user.reads("Could not check")
    finally:
        proxy.start()
    assert acme.domain not in lines
    user.visitor.press("Try again")
    user.reads(acme.domain)


def test_it_passes_axe_and_fits_a_phone_with_the_longest_words(user, acme):
    acme.prove(f"{LONG}.com")
    acme.api.call("PUT", PROFILE, {"legal_name": "W" * 1000}).expect(200)
    user.opens(acme.id, f"{LONG}.com")
    browser = user.visitor.browser
    for script in SCRIPTS:
        browser.devtools("Runtime.evaluate", expression=script.read_text())
    for size in PHONE, DESKTOP:
        browser.resize(*size)
        assert user.visitor.run("return axeFindings()") == []
        assert user.visitor.run(f"return {DIALOG}.scrollWidth <= {DIALOG}.clientWidth")
