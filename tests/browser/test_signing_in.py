"""Sessions as the browser keeps them."""

import pytest

from stack.console import SESSION, secret_of, sign_in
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
    visitor.sees(f"The link signed you in as {member['email']}, of Acme ({acme.id})")
    assert link.rpartition("/")[2] not in visitor.driver.current_url

    visitor.press("Sign out")
    visitor.await_page("Sign in")
    visitor.expect_refusal(SESSION, 401)
    visitor.load(link)
    visitor.find("alert")
    assert (visitor.heading, visitor.driver.get_cookies()) == ("Sign in", [])


@pytest.mark.parametrize("in_open_page", [True, False])
def test_a_link_replaces_a_session_only_with_consent(visitor, acme, sidecar, in_open_page):
    globex = Tenant(sidecar, acme.dns, "Globex")
    owner, stranger = acme.add_member("owner"), globex.add_member("owner")
    link = link_for(globex, stranger)
    open_link = visitor.driver.get if in_open_page else visitor.load
    visitor.sign_in(owner)
    cookies = visitor.driver.get_cookies()

    open_link(link)
    visitor.sees(f"signed in as {owner['email']}, of Acme ({acme.id})")
    assert secret_of(link) not in visitor.driver.current_url
    visitor.press("Stay signed in")
    visitor.await_page("Domains")
    visitor.sees(owner["email"])
    assert visitor.driver.get_cookies() == cookies

    open_link(link)
    visitor.press("Use the link")
    visitor.sees(f"The link signed you in as {stranger['email']}, of Globex ({globex.id})")
    visitor.reload()
    visitor.sees(stranger["email"])


def test_a_used_link_says_so_and_leaves_the_session_alone(owner, acme, sidecar):
    link = link_for(acme, acme.add_member("member"))
    sign_in(sidecar.port, link=secret_of(link))
    cookies = owner.driver.get_cookies()
    owner.expect_refusal(SESSION, 401)
    owner.driver.get(link)
    owner.press("Use the link")
    owner.sees("This link has been used", "No domains yet")
    assert owner.driver.get_cookies() == cookies


def test_signing_out_works_after_another_tab_has_signed_in(owner, acme):
    first_tab = owner.driver.current_window_handle
    owner.driver.switch_to.new_window("tab")
    try:
        owner.load(link_for(acme, acme.add_member("admin")))
        owner.press("Use the link")
        owner.await_page("Domains")
    finally:
        owner.driver.close()
        owner.driver.switch_to.window(first_tab)
    owner.press("Sign out")
    owner.await_page("Sign in")
    assert owner.driver.get_cookies() == []


def test_the_audit_log_tells_of_signing_in_and_out_in_words(owner, acme):
    member = acme.add_member("admin")
    owner.press("Sign out")
    owner.await_page("Sign in")
    owner.load(link_for(acme, member))
    owner.go("Audit log")
    log = " | ".join(owner.rows("Audit log"))
    assert f"Signed in The console, by link {member['email']}" in log
    assert "Signed in The console, with a token owner-" in log
    assert "Signed out The console owner-" in log
    assert "ses_" not in log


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
