"""Signing in to the console: cookies, CSRF, links, and all the ways in which a session ends."""

import json
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from http.cookies import SimpleCookie

import pytest

from stack import request, wait_until
from stack.admin import CHALLENGES, DOMAINS
from stack.console import SESSION, secret_of, sign_in, try_sign_in
from stack.database import query

pytestmark = pytest.mark.both_databases

ME = "/v1/auth/orgs/me"


@pytest.fixture(scope="module")
def sidecar(module_stack):
    return module_stack.sidecar({"allow_subdomain_claims": True})


class Member:
    """The owner of a new organization."""

    def __init__(self, sidecar, **fields):
        self.operator = sidecar.operator.create_organization(name="Acme")
        self.organization = f"/v1/orgs/{self.operator.organization}"
        fields = {"email": "ada@acme.co", "role": "owner", **fields}
        made = self.operator.post(f"{self.organization}/members", **fields).expect(201).data
        self.id, self.token = made["id"], made["token"]
        self.path = f"{self.organization}/members/{self.id}"
        self.links = f"{self.path}/console-links"

    def link(self):
        return secret_of(self.operator.post(self.links).expect(201).data["url"])

    def sign_in(self):
        return sign_in(self.operator.port, token=self.token)


@pytest.fixture
def ada(sidecar):
    return Member(sidecar)


def refusal(response):
    return response.status, response.reason


def has_ended(browser):
    answers = refusal(browser.get(ME)), browser.get(SESSION).expect(200).data["signed_in"]
    return answers == ((401, "session_ended"), False)


def cookie_of(response):
    (cookie,) = SimpleCookie(response.headers["Set-Cookie"]).values()
    return cookie


def test_a_members_token_starts_a_session_that_acts_as_the_member(ada):
    browser = ada.sign_in()
    shown = browser.get(SESSION).expect(200).data
    assert shown.pop("expires_at") > ada.operator.get(ada.path).data["created_at"]
    assert shown == {
        "signed_in": True,
        "operator": False,
        "email": "ada@acme.co",
        "role": "owner",
        "organization_id": ada.operator.organization,
        "organization_name": "Acme",
        "csrf_token": browser.csrf_token,
        "features": {"subdomain_claims": True, "email_codes": False, "app_schemes": False},
    }
    browser.start_challenge("acme.co").expect(201)
    newest = browser.get("/v1/auth/orgs/events").data["events"][0]
    assert (newest["actor"], newest["actor_email"]) == (ada.id, "ada@acme.co")
    assert refusal(browser.get("/v1/orgs")) == (403, "operator_only")
    assert refusal(browser.acting_for("other").get(DOMAINS)) == (403, "other_organization")


def test_the_operators_session_names_its_organization_as_the_token_does(sidecar, ada):
    browser = sign_in(sidecar.port, token=sidecar.operator.token)
    shown = browser.get(SESSION).data
    assert (shown["operator"], shown["organization_id"], shown["role"]) == (True, None, None)
    browser.get("/v1/orgs").expect(200)
    assert refusal(browser.get(ME)) == (400, "missing_header")
    assert browser.acting_for(ada.operator.organization).get(ME).data["actor"] == "operator"


@pytest.mark.parametrize("protocol, secure", [("http", False), ("HTTPS", True), ("https, x", True)])
def test_the_cookie_is_kept_from_scripts_and_other_sites(sidecar, ada, protocol, secure):
    proxied = {"X-Forwarded-Proto": protocol}
    response = try_sign_in(sidecar.port, proxied, token=ada.token)
    cookie = cookie_of(response)
    assert (cookie["httponly"], cookie["samesite"]) == (True, "Strict")
    assert (cookie["path"], cookie["domain"], cookie["max-age"]) == ("/", "", str(12 * 3600))
    assert bool(cookie["secure"]) == cookie.key.startswith("__Host-") == secure
    assert cookie.value.encode() not in response.body

    def status_with(name):
        headers = {"Cookie": f"{name}={cookie.value}", "X-CSRF-Token": response.data["csrf_token"]}
        return request(sidecar.port, ME, headers=headers | proxied).status

    assert status_with(cookie.key) == 200
    assert status_with("redirect_guard_session") == (401 if secure else 200)


def test_an_https_console_url_is_in_the_links_and_makes_the_cookie_secure(stack):
    sidecar = stack.sidecar({"console.url": "https://admin.example/guard/"})
    ada = Member(sidecar)
    url = ada.operator.post(ada.links).data["url"]
    assert url.startswith("https://admin.example/guard/console/#/link/")
    assert cookie_of(try_sign_in(sidecar.port, link=secret_of(url)))["secure"]


@pytest.mark.parametrize(
    "url", ["a.example", "ftp://a.example", "https://u:p@a.co", "http://a/#b", "http://a/console/"]
)
def test_a_console_url_that_would_make_broken_links_is_refused(stack, url):
    result = stack.sidecar({"console.url": url}, start=False).run("status")
    assert result.returncode == 2 and "console.url" in result.stderr


@pytest.mark.parametrize(
    "credential, right",
    [
        ({"token": "wrong"}, (401, "unknown_token")),
        ({"token": ""}, (401, "unknown_token")),
        ({"link": "\0"}, (401, "unknown_link")),
        ({}, (400, "missing_field")),
        ({"token": "a", "link": "b"}, (400, "conflicting_fields")),
    ],
)
def test_a_bad_credential_sets_no_cookie_and_brings_no_password_prompt(sidecar, credential, right):
    response = try_sign_in(sidecar.port, **credential)
    assert refusal(response) == right
    assert "Set-Cookie" not in response.headers
    assert "Basic" not in response.headers.get("WWW-Authenticate", "")


@pytest.mark.parametrize("cookie", ["", "redirect_guard_session=", "a; ;redirect_guard_session=b"])
def test_without_a_session_the_answer_is_signed_out(sidecar, cookie):
    shown = request(sidecar.port, SESSION, headers={"Cookie": cookie}).expect(200).data
    assert not any(shown.values())


def test_the_cookie_is_found_among_others_and_beside_a_proxys_password(sidecar, ada):
    browser = ada.sign_in()
    headers = [
        ("Cookie", "theme=dark"),
        ("Cookie", f"x_redirect_guard_session=1; {browser.cookie}; z=2"),
        ("X-CSRF-Token", browser.csrf_token),
        ("Authorization", "Basic cHJveHk6cGFzc3dvcmQ="),
    ]
    assert request(sidecar.port, ME, headers=headers).expect(200).data["actor"] == ada.id


def test_a_form_cannot_sign_a_browser_in(sidecar, ada):
    link = ada.link()
    for credential in {"token": ada.token}, {"link": link}:
        form = {"Content-Type": "text/plain"}
        response = request(sidecar.port, SESSION, body=json.dumps(credential), headers=form)
        assert refusal(response) == (403, "missing_csrf_token")
        assert "Set-Cookie" not in response.headers
    preflight = request(sidecar.port, SESSION, method="OPTIONS").expect(405)
    assert "Access-Control-Allow-Origin" not in preflight.headers
    sign_in(sidecar.port, link=link)


def test_a_cookie_does_nothing_without_its_own_csrf_token(ada):
    browser = ada.sign_in()
    for token in None, "", browser.csrf_token[:-1], ada.sign_in().csrf_token:
        forged = replace(browser, csrf_token=token)
        right = (403, "missing_csrf_token" if token is None else "wrong_csrf_token")
        assert refusal(forged.start_challenge("acme.co")) == right
        assert refusal(forged.get(DOMAINS)) == right
        assert refusal(forged.delete(SESSION)) == right
    assert refusal(replace(browser, csrf_token=None).get(SESSION)) == (403, "missing_csrf_token")
    assert browser.get(CHALLENGES).expect(200).data["challenges"] == []


def test_signing_out_ends_that_session_alone(ada):
    browser, other = ada.sign_in(), ada.sign_in()
    cookie = cookie_of(browser.delete(SESSION).expect(200))
    assert (cookie.value, cookie["max-age"]) == ("", "0")
    assert has_ended(browser)
    browser.delete(SESSION).expect(200)
    other.get(ME).expect(200)


def test_signing_in_again_ends_the_browsers_earlier_session(sidecar, ada):
    browser = ada.sign_in()
    try_sign_in(sidecar.port, {"Cookie": browser.cookie}, token="wrong").expect(401)
    browser.get(ME).expect(200)
    try_sign_in(sidecar.port, {"Cookie": browser.cookie}, token=ada.token).expect(201)
    assert has_ended(browser)


@pytest.mark.parametrize(
    "change",
    ["DELETE {path}/token", "POST {path}/token", "DELETE {path}", "DELETE {organization}"],
)
def test_sessions_and_links_end_with_the_member_or_the_token(sidecar, ada, change):
    browsers = ada.sign_in(), sign_in(sidecar.port, link=ada.link())
    unused, bystander = ada.link(), Member(sidecar).sign_in()
    assert ada.operator.call(*change.format(**vars(ada)).split()).status < 300
    assert all(has_ended(browser) for browser in browsers)
    assert refusal(try_sign_in(sidecar.port, link=unused)) == (401, "unknown_link")
    bystander.get(ME).expect(200)


def test_a_member_without_a_token_can_be_let_in_and_put_out(sidecar):
    ada = Member(sidecar, issue_token=False)
    browser = sign_in(sidecar.port, link=ada.link())
    assert browser.get(ME).data["actor"] == ada.id
    ada.operator.delete(f"{ada.path}/token").expect(200)
    assert has_ended(browser)


def test_a_new_role_holds_at_once(ada):
    browser = ada.sign_in()
    ada.operator.call("PATCH", ada.path, {"role": "member"}).expect(200)
    assert refusal(browser.start_challenge("acme.co")) == (403, "owner_only")
    assert browser.get(SESSION).data["role"] == "member"


def test_sessions_outlast_a_restart_but_not_the_operators_token(stack):
    sidecar = stack.sidecar()
    ada = Member(sidecar)
    operator = sign_in(sidecar.port, token=sidecar.operator.token)
    browsers = ada.sign_in(), operator.acting_for(ada.operator.organization)
    link = ada.link()
    sidecar.stop()
    sidecar.start()
    assert [browser.get(ME).status for browser in browsers] == [200, 200]
    sidecar.stop()
    (sidecar.folder / "operator-token").write_text("another-token-of-the-operator\n")
    sidecar.start()
    assert all(has_ended(browser) for browser in browsers)
    try_sign_in(sidecar.port, link=link).expect(401)


def test_sessions_and_links_expire_and_are_cleared_away(stack):
    sidecar = stack.sidecar({"console.session_lifetime": "1ms", "console.link_lifetime": "1ms"})
    ada = Member(sidecar)
    browser, link = ada.sign_in(), ada.link()
    wait_until(lambda: has_ended(browser) and not ada.operator.get(ada.links).data["console_links"])
    assert refusal(try_sign_in(sidecar.port, link=link)) == (401, "unknown_link")
    ada.sign_in()
    assert query(sidecar.database, "SELECT COUNT(*) FROM console_passes") == [(1,)]


def test_sidecars_share_sessions_and_a_link_works_once_among_them(stack):
    first = stack.sidecar()
    second = stack.sidecar(first.shared_settings)
    ada = Member(first)
    browser = ada.sign_in()
    assert replace(browser, port=second.port).get(ME).data["actor"] == ada.id
    replace(browser, port=second.port).delete(SESSION).expect(200)
    assert has_ended(browser)

    link, ports = ada.link(), [first.port, second.port] * 4
    with ThreadPoolExecutor(len(ports)) as pool:
        statuses = pool.map(lambda port: try_sign_in(port, link=link).status, ports)
    assert sorted(statuses) == [201] + [401] * 7


@pytest.mark.parametrize("who, most", [("member", 50), ("operator", 500)])
def test_one_session_too_many_ends_the_oldest(sidecar, ada, who, most):
    tokens = {"member": ada.token, "operator": sidecar.operator.token}
    token = tokens.pop(who)
    bystander, link = sign_in(sidecar.port, token=tokens.popitem()[1]), ada.link()
    browsers = [sign_in(sidecar.port, token=token) for _ in range(most + 1)]
    assert has_ended(browsers[0])
    assert all(each.get(SESSION).data["signed_in"] for each in (browsers[1], bystander))
    sign_in(sidecar.port, link=link)


def test_a_member_has_a_limited_number_of_links(sidecar, ada):
    ada.link()
    query(
        sidecar.database,
        "WITH RECURSIVE copies (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM copies WHERE n < 998) "
        "INSERT INTO console_passes SELECT id || n, kind, digest || n, member_id, created_at, "
        "expires_at FROM console_passes, copies WHERE member_id = ?",
        ada.id,
    )
    ada.link()
    assert refusal(ada.operator.post(ada.links)) == (409, "too_many_links")


def test_unused_links_are_listed_and_can_be_withdrawn(sidecar, ada):
    used, withdrawn, kept = (ada.operator.post(ada.links).data for _ in range(3))
    assert kept.pop("url").startswith(f"{sidecar.url}/console/#/link/")
    sign_in(sidecar.port, link=secret_of(used["url"]))
    other = Member(sidecar)
    assert other.operator.delete(f"{other.links}/{kept['id']}").code == "CONSOLE_LINK_NOT_FOUND"
    ada.operator.delete(f"{ada.links}/{withdrawn['id']}").expect(200)
    assert ada.operator.get(ada.links).data["console_links"] == [kept]
    for spent in used, withdrawn:
        try_sign_in(sidecar.port, link=secret_of(spent["url"])).expect(401)


def test_no_secret_passes_for_another_kind(sidecar, ada):
    browser, link = ada.sign_in(), ada.link()
    name, secret = browser.cookie.split("=")
    try_sign_in(sidecar.port, link=secret).expect(401)
    try_sign_in(sidecar.port, token=link).expect(401)
    assert has_ended(replace(browser, cookie=f"{name}={link}"))
    replace(ada.operator, token=secret).get(ME).expect(401)


def test_no_secret_is_stored_or_logged(sidecar, ada):
    used, unused = ada.link(), ada.link()
    browser = sign_in(sidecar.port, link=used)
    browser.get(ME).expect(200)
    rows = [query(sidecar.database, f"SELECT * FROM {x}") for x in ("console_passes", "events")]
    kept = str(rows) + sidecar.log
    secrets = used, unused, browser.cookie.split("=")[1], browser.csrf_token
    assert [secret for secret in secrets if secret in kept] == []
