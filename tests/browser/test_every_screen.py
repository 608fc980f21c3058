"""Each page, dialog and state passes axe-core in light and dark, and fits a phone."""

import signal

import pytest
from selenium.webdriver import Keys
from selenium.webdriver.support.color import Color

from furnishing import LONG, furnish
from stack.browser import PHONE
from stack.console import SESSION
from tenant import Tenant
from visitor import starting

# The buttons that open a dialog. {0} is the organization's first domain.
DIALOGS = {
    "domains": ["Add domain", "Remove {0}", "Discard pending-{0}", "Switch organization"],
    "challenge": ["Get a new record"],
    "lost domain": ["Reverse takeover"],
    "redirect-uris": ["Delete https://"],
    "enrollment": ["Change mode of {0}", "Invite"],
    "connections": ["Add connection", "Edit ", "Delete "],
    "audit": ["Details of Pattern"],
    "organizations": ["Add organization", "Edit Furnished", "Delete Furnished"],
    "members": ["Add member", "Sign-in link for ", "Edit ", "Remove "],
    "keys": ["Add key", "Delete "],
    "webhooks": ["Add endpoint"],
    "grants": ["Add grant", "Delete https://"],
}
EMPTY = {
    "Domains": "No domains yet",
    "Redirect URIs": "No patterns yet",
    "Public details": "Not public yet",
    "Branding": "Verify a domain first",
    "Enrollment": "No pending membership requests",
    "SSO connections": "No connections yet",
    "Members": "No members yet",
    "API keys": "No keys yet",
}


@pytest.fixture(scope="module")
def furnished(module_stack, sidecar):
    tenant = Tenant(sidecar, module_stack.dns, f"Furnished {LONG}")
    return tenant, furnish(tenant)


def test_each_page_and_dialog(visitor, furnished, inspect):
    tenant, pages = furnished
    visitor.sign_in_as_operator(tenant)
    for name, page in pages.items():
        visitor.visit(*page)
        inspect(name)
        for button in DIALOGS.get(name, []):
            visitor.press(starting(button.format(tenant.domain)))
            visitor.find("dialog")
            inspect(f"{name}, {button}")
            visitor.close_dialog()


def test_no_page_is_left_out_and_a_phones_menu_reaches_each(visitor, furnished, inspect):
    tenant, pages = furnished
    visitor.sign_in_as_operator(tenant)
    script = """return [...document.querySelectorAll("nav a")]
        .map((link) => [link.textContent, link.hash.slice(2)])"""
    links = visitor.run(script)
    assert {name for _, name in links} | set(DIALOGS) <= set(pages)
    visitor.browser.resize(*PHONE)
    for label, name in links:
        assert label not in visitor.names("link")
        visitor.press("Menu")
        visitor.go(label, pages[name][1])
    visitor.press("Menu")
    inspect("the open menu")


def test_what_a_sign_in_link_asks_and_tells(visitor, furnished, inspect):
    tenant, _ = furnished
    member = tenant.add_member("owner")
    link = tenant.api.post(f"{tenant.members}/{member['id']}/console-links").expect(201).data
    visitor.sign_in(member)
    visitor.driver.get(link["url"])
    visitor.await_page("You are already signed in")
    inspect("the question")
    visitor.press("Use the link")
    visitor.await_page("Domains")
    inspect("signed in by link")


def test_what_forms_answer(visitor, furnished, inspect):
    tenant, pages = furnished
    visitor.sign_in_as_operator(tenant)
    visitor.press("Add domain")
    visitor.fill("Domain", f"www.{LONG}.org")
    visitor.sees(f"You will verify {LONG}.org")
    inspect("a reduced entry")

    visitor.visit(*pages["redirect-uris"])
    visitor.fill("Path", f"/{LONG}?")
    visitor.sees(f"https://{tenant.domain}/{LONG}?")
    visitor.press("Port and regexes", "DisclosureTriangle")
    visitor.press("Domain", "combobox")
    visitor.find("listbox")
    inspect("a bad pattern and the picker")
    visitor.type(Keys.ESCAPE)

    visitor.choose("As a whole URI")
    visitor.fill("URI", f"https://pr-*-web.{tenant.domain}:*/{LONG}*")
    visitor.press("Ways to write a pattern", "DisclosureTriangle")
    visitor.sees("Any ending · * is one or more")
    inspect("a whole URI and the guide")

    visitor.visit(*pages["grants"])
    visitor.press("Add grant")
    visitor.fill("Pattern", f"https://*-{LONG[:50]}.netlify.app/")
    visitor.press("Ways to write a pattern", "DisclosureTriangle")
    visitor.sees("Take care")
    inspect("a grant with a warning")

    visitor.visit(*pages["try"])
    visitor.fill("Redirect URL", f"https://pr-1-acme.netlify.app/{LONG}")
    visitor.press("Check")
    visitor.sees("Granted to")
    inspect("granted")
    for host, verdict in ((tenant.domain, "Refused"), (f"pr-1.{tenant.domain}", "Allowed")):
        visitor.fill("Redirect URL", f"https://{host}/{LONG}")
        visitor.press("Check")
        visitor.sees(verdict)
        inspect(verdict)

    visitor.visit(*pages["takeover"])
    visitor.press("I understand — continue")
    visitor.sees("Verifying takes the domain")
    inspect("an accepted takeover")

    visitor.visit(*pages["enrollment"])
    visitor.select("Status of invitations", "Revoked")
    visitor.press(starting("Forget "))
    visitor.find("dialog")
    inspect("Forget")


def test_the_sign_in_page(visitor, inspect):
    visitor.load(visitor.url)
    visitor.expect_refusal(SESSION, 401)
    visitor.fill("Token", "wrong")
    visitor.press("Sign in")
    visitor.find("alert")
    inspect("a refused sign-in")


def test_empty_pages_say_so(visitor, acme, inspect):
    visitor.sign_in_as_operator(acme)
    for link, text in EMPTY.items():
        visitor.press(link, "link")
        visitor.sees(text)
        visitor.settle()
        inspect(f"empty {link}")


def test_a_slow_answer_shows_as_loading(owner, sidecar, inspect):
    sidecar.signal(signal.SIGSTOP)
    try:
        owner.press("Audit log", "link")
        owner.sees("Loading…")
        inspect("loading")
    finally:
        sidecar.signal(signal.SIGCONT)
    owner.find("table", "Audit log")
    assert "Loading…" not in owner.text


def test_no_answer_shows_as_an_error_and_a_retry_recovers(owner, sidecar, inspect):
    owner.expect_refusal("/v1/auth/orgs/events", "net::ERR_")
    sidecar.stop()
    try:
        owner.press("Audit log", "link")
        assert "The server did not answer" in owner.find("alert").text
        inspect("an error")
    finally:
        sidecar.start()
    owner.press("Try again")
    owner.find("table", "Audit log")


def test_the_colors_follow_the_systems(owner):
    def brightness(scheme):
        owner.browser.prefer(scheme)
        color = owner.run("return getComputedStyle(document.body).backgroundColor")
        return Color.from_string(color).green

    assert brightness("dark") < 64 and brightness("light") > 192


def test_the_inspection_notices_faults(owner):
    owner.load_inspection()
    owner.run("document.body.appendChild(document.createElement('button')).style.width = '200vw'")
    assert [line.partition(":")[0] for line in owner.run("return axeFindings()")] == ["button-name"]
    assert owner.run("return overflowFindings()")
