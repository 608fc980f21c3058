"""Sessions as the browser keeps them."""

from stack.console import SESSION
from stack.database import query
from tenant import Tenant


def link_for(acme, member):
    return acme.api.post(f"{acme.members}/{member['id']}/console-links").expect(201).data["url"]


def test_a_wrong_token_is_refused_and_the_right_one_is_taken(visitor, acme):
    member = acme.add_member("owner")
    visitor.load(visitor.url)
    visitor.expect_refusal(SESSION, 401)
    visitor.fill("Token", "not-the-token-of-anyone")
    visitor.press("Sign in")
    visitor.find("alert")
    assert visitor.driver.get_cookies() == []

    visitor.enter_token(member)
    visitor.sees(member["email"], acme.name)


def test_a_session_outlives_a_reload_and_scripts_can_read_no_secret(visitor, acme):
    member = acme.add_member("owner")
    visitor.load(visitor.url)
    visitor.enter_token(member)
    visitor.go("Try a URL")
    visitor.reload()

    (cookie,) = visitor.driver.get_cookies()
    assert (cookie["httpOnly"], cookie["sameSite"], "expiry" in cookie) == (True, "Strict", True)
    readable = visitor.run("return JSON.stringify([document.cookie, localStorage, sessionStorage])")
    assert member["token"] not in readable + cookie["value"]
    assert cookie["value"] not in readable


def test_the_operators_token_opens_the_list_of_organizations(visitor, acme):
    visitor.load(visitor.url)
    visitor.enter_token({"token": acme.api.token}, "Organizations")
    visitor.press("Domains", "link")
    visitor.await_page("Choose an organization")


def test_signing_out_ends_the_session_even_for_a_kept_cookie(owner):
    (cookie,) = owner.driver.get_cookies()
    owner.press("Sign out")
    owner.await_page("Sign in")
    assert owner.driver.get_cookies() == []
    owner.driver.add_cookie(cookie)
    owner.driver.refresh()
    owner.await_page("Sign in")


def test_a_link_signs_in_once_and_leaves_the_address_bar(visitor, acme):
    member = acme.add_member("admin")
    link = link_for(acme, member)
    visitor.load(link)
    visitor.await_page("Domains")
    visitor.sees(member["email"])
    assert link.rpartition("/")[2] not in visitor.driver.current_url

    visitor.press("Sign out")
    visitor.await_page("Sign in")
    visitor.expect_refusal(SESSION, 401)
    visitor.load(link)
    visitor.find("alert")
    assert (visitor.heading, visitor.driver.get_cookies()) == ("Sign in", [])


def test_a_link_replaces_the_session_of_an_open_tab(owner, acme, sidecar):
    globex = Tenant(sidecar, acme.dns, "Globex")
    member = globex.add_member("member")
    owner.driver.get(link_for(globex, member))
    owner.sees("Globex", member["email"])


def test_a_revoked_member_is_sent_to_sign_in(visitor, acme):
    member = acme.add_member("owner")
    visitor.sign_in(member)
    acme.api.delete(f"{acme.members}/{member['id']}").expect(200)
    visitor.expect_refusal("/v1/auth/orgs/", 401)
    visitor.press("Audit log", "link")
    visitor.sees("Your session has ended")


def test_an_expired_session_says_so_and_signing_in_returns_to_the_page(owner, acme, sidecar):
    query(sidecar.database, "UPDATE console_passes SET expires_at = created_at")
    owner.expect_refusal("/v1/auth/orgs/", 401)
    owner.press("Audit log", "link")
    owner.sees("Your session has ended")
    owner.enter_token(acme.add_member("owner"), "Audit log")
