"""From adding a domain to removing it, with the edge's verdict at each step."""

import pytest

from furnishing import take_over
from tenant import Tenant
from visitor import KeyboardVisitor, Visitor, starting

ALLOWED = None
NOT_VERIFIED = "REDIRECT_URL_DOMAIN_NOT_VERIFIED"
NOT_REGISTERED = "REDIRECT_URL_PATTERN_NOT_REGISTERED"

by_mouse_and_by_keyboard = pytest.mark.parametrize(
    "visitor", [Visitor, KeyboardVisitor], ids=["mouse", "keyboard"], indirect=True
)


def add_domain(owner, entry, reduced):
    owner.press("Add domain")
    owner.fill("Domain", entry)
    owner.sees(f"You will verify {reduced}")
    owner.press("Continue")
    owner.await_page(f"Verify {reduced}")


def check(owner, url):
    owner.fill("Redirect URL", url)
    owner.press("Check")
    owner.sees("Verdict", url)


@by_mouse_and_by_keyboard
def test_an_owner_proves_narrows_tries_and_removes_a_domain(owner, acme, edge_says):
    name = acme.domain
    inside, outside = f"https://app.{name}/callback", f"https://app.{name}/other"
    owner.sees("No domains yet")
    add_domain(owner, f"https://WWW.{name.upper()}/pricing?a=1", name)
    record, value = owner.fact("Full name"), owner.fact("Value")
    assert (owner.fact("Type"), f"{owner.fact('Name')}.{name}") == ("TXT", record)

    acme.dns.publish(record, value[:-4])
    owner.press("Verify now")
    assert (owner.fact("Expected"), owner.fact("Found")) == (value, value[:-4])
    challenge_id = owner.driver.current_url.rpartition("/")[2]
    owner.sees("The value is incomplete", acme.api.verify(challenge_id).expect(409).error["hint"])
    edge_says(NOT_VERIFIED, acme, outside)

    acme.dns.publish(record, value)
    owner.press_to_reach("Verify now", name)
    assert owner.fact("Status") == "Verified"
    edge_says(ALLOWED, acme, outside)

    owner.go("Redirect URIs", "Allowed redirect URIs")
    owner.pick("Domain", name)
    owner.fill("Subdomain", "App")
    owner.fill("Path", "callback")
    owner.sees(inside, f"The first pattern narrows all of {name}")
    owner.press("Add pattern")
    owner.sees_rows("Patterns", [inside])
    edge_says(NOT_REGISTERED, acme, outside)
    edge_says(ALLOWED, acme, inside)

    owner.go("Try a URL")
    check(owner, outside)
    owner.sees("Refused", NOT_REGISTERED)
    assert owner.fact("Reason") == acme.api.check(outside)["reason"]
    assert owner.fact("Nearest pattern") == inside
    check(owner, f"{inside}?next=1")
    owner.sees("Allowed")
    assert owner.fact("Matching pattern") == inside

    owner.go("Domains")
    owner.sees_rows("Domains", [name, "Verified", "1 pattern"])
    owner.press(f"Remove {name}")
    owner.sees("1 pattern will be deleted")
    owner.press("Remove domain")
    owner.sees("No domains yet")
    edge_says(NOT_VERIFIED, acme, inside)


@by_mouse_and_by_keyboard
def test_a_takeover_names_the_holder_and_waits_for_consent(owner, acme, sidecar, edge_says):
    name, url = acme.domain, f"https://{acme.domain}/"
    holder = Tenant(sidecar, acme.dns, "Globex")
    holder.prove(name)
    add_domain(owner, name, name)
    owner.sees(f"{name} is held by Globex")
    assert "Verify now" not in owner.names("button")

    owner.press("I understand — continue")
    acme.dns.publish(owner.fact("Full name"), owner.fact("Value"))
    owner.sees("The record is published")
    assert (holder.domains, acme.domains) == ({name: "active"}, {})
    edge_says(ALLOWED, holder, url)

    owner.press("Verify now")
    owner.await_page(name)
    edge_says(ALLOWED, acme, url)
    edge_says(NOT_VERIFIED, holder, url)

    owner.go("Audit log")
    owner.press("Sign out")
    owner.await_page("Sign in")
    owner.enter_token(holder.add_member("owner"), "Audit log")
    owner.go("Domains")
    owner.sees_rows("Domains", [name, "Downgraded"])
    owner.go(name)
    owner.sees("Another organization has taken it over")


def test_the_operator_reverses_a_takeover(visitor, acme, sidecar, edge_says):
    name, url = acme.domain, f"https://{acme.domain}/in"
    domain_id = acme.prove()
    acme.allow(url)
    rival = Tenant(sidecar, acme.dns, "Globex")
    take_over(rival, name)
    edge_says(ALLOWED, rival, url)
    edge_says(NOT_VERIFIED, acme, url)

    visitor.sign_in_as_operator(acme)
    visitor.visit(f"domains/{domain_id}", name)
    visitor.press("Reverse takeover")
    visitor.press("Give it back")
    visitor.sees("Only URLs that match its 1 pattern are allowed")
    assert visitor.fact("Status") == "Verified"
    edge_says(ALLOWED, acme, url)
    edge_says(NOT_REGISTERED, acme, f"https://{name}/other")
    edge_says(NOT_VERIFIED, rival, url)


def test_a_published_record_is_noticed_with_nothing_pressed(owner, acme, edge_says):
    add_domain(owner, acme.domain, acme.domain)
    acme.dns.publish(owner.fact("Full name"), owner.fact("Value"))
    owner.await_page(acme.domain)
    edge_says(ALLOWED, acme, f"https://{acme.domain}/")


@pytest.mark.parametrize("keep_closed", [False, True])
def test_deleting_the_last_pattern_warns_that_the_domain_opens(owner, acme, edge_says, keep_closed):
    first, last = f"https://{acme.domain}/first", f"https://{acme.domain}/last"
    acme.prove()
    acme.allow(first)
    acme.allow(last)
    edge_says(ALLOWED, acme, last)
    owner.go("Redirect URIs", "Allowed redirect URIs")
    owner.press(f"Delete {first}")
    owner.find("dialog", "Delete this pattern?")
    assert "opens the domain again" not in owner.text
    owner.press("Delete pattern")
    owner.sees_rows("Patterns", [last])
    edge_says(NOT_REGISTERED, acme, first)

    owner.press(f"Delete {last}")
    owner.sees("Deleting it opens the domain again")
    if keep_closed:
        owner.press(starting("Keep the domain closed"), "checkbox")
    owner.press("Delete pattern")
    owner.sees("No patterns yet")
    edge_says(NOT_REGISTERED if keep_closed else ALLOWED, acme, last)
    edge_says(NOT_REGISTERED if keep_closed else ALLOWED, acme, first)
