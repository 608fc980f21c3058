"""From a refusal at a real edge to the owner's fix, and requests' text on the way."""

import pytest

from furnishing import LONG, take_over
from stack import wait_until
from stack.feedback import ScriptedEdge, refusal, traffic
from tenant import Tenant
from visitor import KeyboardVisitor, starting

REFUSALS = "/v1/auth/orgs/refusals"
NOT_REGISTERED = "REDIRECT_URL_PATTERN_NOT_REGISTERED"
WARNING = "Whoever can call in your organization’s name can cause a refusal"
MARKUP = "\"'><img/src=x/class=planted><a/href=//evil.example/class=planted>&amp;"


@pytest.fixture(scope="module")
def feedback():
    return True


def await_refusals(tenant, number):
    wait_until(lambda: len(tenant.read(REFUSALS)["refusals"]) == number, f"{number} refusals")


def item(visitor, text):
    """The words of the one refusal that has this text."""
    script = "return [...document.querySelectorAll('.refusals > li')].map((li) => li.innerText)"
    [found] = [" ".join(each.split()) for each in visitor.run(script) if text in each]
    return found


@pytest.mark.parametrize("visitor", [KeyboardVisitor], indirect=True)
def test_an_owner_in_report_notices_a_refusal_and_verifies_its_domain(visitor, acme, edge_says):
    address = f"shop.{acme.domain}/done"
    acme.enforce("report")
    acme.await_edge()
    edge_says(None, acme, f"https://{address}?code=secret")
    await_refusals(acme, 1)

    visitor.sign_in(acme.add_member("owner"))
    visitor.sees("1 refusal to look at", "will be blocked")
    visitor.go("See refusals", "Refusals")
    visitor.sees("Your organization is in report", WARNING, "Never added", address, "Let through")
    assert "secret" not in visitor.text
    visitor.press(f"Verify this domain for {address}")
    visitor.sees(f"Verify {acme.domain}?", WARNING)
    visitor.press("Get the DNS record")
    visitor.await_page(f"Verify {acme.domain}")

    visitor.go("Refusals")
    assert "Pending" in item(visitor, address)
    visitor.go(f"Finish verifying for {address}", f"Verify {acme.domain}")
    acme.dns.publish(visitor.fact("Full name"), visitor.fact("Value"))
    visitor.press_to_reach("Verify now", acme.domain)

    acme.enforce("on")
    acme.await_edge()
    edge_says("REDIRECT_URL_DOMAIN_NOT_VERIFIED", acme, "https://elsewhere.example.org/")
    edge_says(None, acme, f"https://{address}")
    visitor.go("Refusals")
    visitor.sees("Your organization is enforced")
    assert "Mended" in item(visitor, address)


def test_an_owner_adds_the_pattern_and_no_more_and_dismisses_the_rest(owner, acme, edge_says):
    address, phishers = f"app.{acme.domain}/", f"{acme.domain}.login.example.org/in"
    acme.prove()
    acme.allow(f"https://{acme.domain}/first")
    acme.await_edge()
    edge_says(NOT_REGISTERED, acme, f"https://{address}")
    edge_says("REDIRECT_URL_DOMAIN_NOT_VERIFIED", acme, f"https://{phishers}")
    await_refusals(acme, 2)

    owner.go("Try a URL")
    owner.reload()
    owner.go("See refusals", "Refusals")
    assert "Blocked" in item(owner, phishers)
    owner.press(f"Dismiss {phishers}")
    owner.no_longer_sees(phishers)
    assert "login" not in str(acme.read(REFUSALS))

    assert "No pattern" in item(owner, address)
    owner.press(f"Add this pattern for {address}")
    owner.sees(WARNING, "Exact path")
    assert owner.value("Pattern").rstrip("/") == f"https://{address}".rstrip("/")
    owner.press("Add pattern")
    owner.until(lambda: "Mended" in item(owner, address), "the refusal to be mended")
    edge_says(None, acme, f"https://{address}")
    edge_says(NOT_REGISTERED, acme, f"https://{address}other")


def test_each_cause_reads_well_and_only_owners_can_act(visitor, acme, edge_refuses, inspect):
    lost = f"lost-{acme.domain}"
    acme.prove(lost)
    acme.prove()
    acme.allow(f"https://{acme.domain}/first")
    take_over(Tenant(acme.sidecar, acme.dns, "Globex"), lost)
    acme.await_edge()
    causes = {
        f"https://{lost}/cb": (lost, "Taken over"),
        f"https://{LONG}.{LONG}.org/{LONG * 3}": (".org/", "Never added"),
        f"https://app.{acme.domain}/cb": ("app.", "No pattern"),
        "https://203.0.113.7/cb": ("203.0.113.7", "Needs a grant"),
        f"https://me@www.{acme.domain}/": ("userinfo", "Bad request"),
    }
    for url in causes:
        edge_refuses(acme, url)
    await_refusals(acme, len(causes))

    visitor.sign_in(acme.add_member("admin"))
    visitor.go("Refusals")
    visitor.sees("An owner can mend", "Taken over")
    assert visitor.names("button", starting("Dismiss")) == []
    visitor.sign_in(acme.add_member("owner"))
    visitor.sees("were blocked")
    inspect("the notice")
    visitor.go("Refusals")
    for text, cause in causes.values():
        assert item(visitor, text).startswith(cause)
    assert "Grant for https://203.0.113.7/cb" in item(visitor, "203.0.113.7")
    inspect("refusals")
    for button in ("Add this pattern", "Verify this domain"):
        visitor.press(starting(button))
        visitor.find("dialog")
        inspect(button)
        visitor.close_dialog()
    visitor.go(f"Verify this domain for {lost}/cb", lost)


def test_text_from_requests_and_edges_stays_text(visitor, acme, edge_refuses, module_stack):
    def sees_as_text(*texts):
        visitor.sees(*texts)
        script = """return [...document.querySelectorAll(".planted, main img, a")]
            .filter((each) => !/^#\\/[\\w/-]*$/.test(each.getAttribute("href")))
            .map((each) => each.outerHTML)"""
        assert visitor.run(script) == []

    acme.enforce("report")
    acme.await_edge()
    edge_refuses(acme, f"javascript:{MARKUP}")
    # An edge would call such a host unreadable, but anyone who can write to Redis is heard.
    host, path, field = f"h{MARKUP}".lower(), f"/p{MARKUP}", f"f{MARKUP}"[:60]
    await_refusals(acme, 1)
    line = refusal(acme.id, "https://example.org/", host=host, path=path, field=field)
    name, release = f"e{MARKUP}", "<b>1</b>"
    ScriptedEdge(module_stack.redis.client(), acme.sidecar).report(
        [traffic(acme.id, refused=1)], [line], name=name, release=release, last=True
    )

    visitor.sign_in_as_operator(acme)
    visitor.go("Refusals")
    sees_as_text(host + path, field)
    visitor.press(starting("Verify this domain"))
    sees_as_text(host + path)
    visitor.close_dialog()
    visitor.go("Roll-out")
    sees_as_text(host)
    visitor.go("All refusals")
    visitor.fill("Filter by organization", acme.id, "combobox")
    visitor.press(f"Acme {acme.id}", "option")
    visitor.until(lambda: visitor.text.count("Organization org_") == 2, "only Acme's refusals")
    sees_as_text(host + path, field)
    visitor.go("Edges")
    sees_as_text(name, release)
