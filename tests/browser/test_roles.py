"""What the operator can do, and what admins and members are not offered."""

import pytest

from furnishing import furnish
from stack import Admin
from stack.console import secret_of, sign_in
from tenant import Tenant
from visitor import starting

FOR_ALL = {"Skip to content", "Sign out", "Check"}
READING = ("Copy ", "Details of ", "Refresh", "Clear filters", "Show date picker")
OPERATORS_PAGES = {"organizations", "members", "keys", "grants", "whole-audit", "snapshot"}
OPERATORS_PAGES |= {"holders", "rollout", "all-refusals", "edges", "webhooks"}


@pytest.fixture
def operator(visitor, acme):
    """The visitor, signed in as the operator with `acme` open."""
    visitor.sign_in_as_operator(acme)
    return visitor


def usable_buttons(visitor):
    names = set(visitor.names("button", enabled=True)) - FOR_ALL
    return {name for name in names if not name.startswith(READING)}


@pytest.mark.parametrize("role", ["admin", "member"])
def test_other_roles_see_the_pages_without_the_controls_that_they_may_not_use(visitor, acme, role):
    pages = furnish(acme)
    visitor.sign_in(acme.add_member(role))
    offered = set()
    for name, (place, title) in pages.items():
        if name in OPERATORS_PAGES:
            assert title not in visitor.names("link")
            visitor.visit(place, "Page not found")
        else:
            visitor.visit(place, title)
            offered |= usable_buttons(visitor)
            assert visitor.names("textbox", enabled=True) == ["Redirect URL"] * (name == "try")

    asking, invited = f"asking@{acme.domain}", f"invited@{acme.domain}"
    admissions = {f"Approve {asking}", f"Reject {asking}", "Invite", f"Revoke {invited}"}
    assert offered == (admissions if role == "admin" else set())


def test_an_owner_who_is_demoted_loses_the_controls_at_the_first_refusal(visitor, acme):
    member = acme.add_member("owner")
    visitor.sign_in(member)
    visitor.go("Public details")
    acme.api.call("PATCH", f"{acme.members}/{member['id']}", {"role": "member"}).expect(200)
    visitor.expect_refusal("/profile", 403)
    visitor.press("Save details")
    visitor.no_longer_sees("Save details")
    visitor.await_page("Public details")


def test_the_operator_switches_organization_and_a_reload_keeps_it(operator, acme, sidecar):
    globex = Tenant(sidecar, acme.dns, "Globex")
    globex.prove()
    operator.visit(f"domains/{acme.prove()}", acme.domain)
    operator.press(starting("Switch organization"))
    operator.pick("Organization", "Globex")
    operator.sees_rows("Domains", [globex.domain])
    operator.reload()
    operator.press(f"Remove {globex.domain}")
    operator.press("Remove domain")
    operator.sees("No domains yet")
    assert (acme.domains, globex.domains) == ({acme.domain: "active"}, {})


def test_the_operator_adds_an_organization_and_deletes_it_by_typing_its_id(operator, sidecar):
    operator.go("Organizations")
    operator.press("Add organization")
    operator.fill("Name", "Initech")
    operator.fill("ID", "org_initech")
    operator.press("Create organization")
    operator.sees("Initech", "No domains yet")

    operator.go("Organizations")
    operator.press("Delete Initech")
    operator.fill("Organization ID", "org_other")
    operator.press("Delete organization")
    operator.settle()
    sidecar.operator.get("/v1/orgs/org_initech").expect(200)
    operator.fill("Organization ID", "org_initech")
    operator.press("Delete organization")
    operator.sees("Initech was deleted")
    sidecar.operator.get("/v1/orgs/org_initech").expect(404)


def test_the_operator_adds_promotes_and_removes_a_member(operator, acme):
    email = "staff@example.com"
    operator.go("Members")
    operator.press("Add member")
    operator.fill("Email", email)
    operator.select("Role", "Member")
    operator.press("Create member")
    member = Admin(acme.api.port, operator.take_secret(f"Token for {email}"))
    assert member.get("/v1/auth/orgs/me").data["role"] == "member"

    operator.press(f"Edit {email}")
    operator.select("Role", "Owner")
    operator.press("Save member")
    operator.sees_rows("Members", [email, "Owner"])
    assert member.get("/v1/auth/orgs/me").data["role"] == "owner"

    operator.press(f"Remove {email}")
    operator.press("Remove member")
    operator.sees("No members yet")
    member.get("/v1/auth/orgs/me").expect(401)


def test_the_operator_makes_a_link_that_signs_a_member_in(operator, acme):
    email = acme.add_member("member")["email"]
    operator.go("Members")
    operator.press(f"Sign-in link for {email}")
    operator.load(operator.take_secret(f"Sign-in link for {email}"))
    operator.sees("signed in as the operator")
    operator.press("Use the link")
    operator.await_page("Domains")
    operator.sees(email)
    assert "Organizations" not in operator.names("link")


def test_the_operator_signs_out_a_member_who_has_no_token(operator, acme):
    email = "linked@example.com"
    member = acme.api.post(acme.members, email=email, role="owner", issue_token=False).expect(201)
    link = acme.api.post(f"{acme.members}/{member.data['id']}/console-links").expect(201).data
    session = sign_in(acme.api.port, link=secret_of(link["url"]))
    session.get("/v1/auth/orgs/me").expect(200)
    operator.go("Members")
    operator.press(f"Edit {email}")
    operator.select("Token", "None, and sign them out")
    operator.press("Save member")
    operator.sees(f"{email} saved")
    session.get("/v1/auth/orgs/me").expect(401)
    operator.sees_rows("Members", [email, "No token"])


def test_a_new_key_is_shown_once_and_opens_the_edge_until_deleted(operator, acme, module_stack):
    acme.prove()
    nginx = module_stack.nginx(
        "location / { redirect_guard on; redirect_guard_key $http_x_key; "
        "proxy_pass http://sessions; }"
    )
    operator.go("API keys")
    operator.press("Add key")
    operator.fill("Name", "<b>Checkout</b>")
    operator.press("Create key")
    key = operator.take_secret("New API key")
    operator.sees("<b>Checkout</b>")
    session = {"json": {"redirect_url": f"https://{acme.domain}/"}, "headers": {"X-Key": key}}
    nginx.await_status(200, "/", **session)
    assert key not in operator.driver.page_source

    operator.press(starting("Delete "))
    operator.press("Delete key")
    operator.sees("No keys yet")
    nginx.await_status(401, "/", **session)


def test_the_snapshot_page_says_when_publishing_fails(operator, acme, module_stack):
    def refresh_until(text):
        operator.until(lambda: text in operator.text or operator.press("Refresh"), text)

    operator.go("Snapshot")
    refresh_until("Up to date")
    assert operator.fact("Published") == str(acme.read("/v1/snapshot")["version"])
    module_stack.redis.stop()
    try:
        acme.prove()
        refresh_until("Publishing is failing")
    finally:
        module_stack.redis.start()
    refresh_until("Up to date")
