"""The admin API from end to end, with each change seen at the edge."""

import base64
import hashlib
import re
import secrets
from datetime import datetime, timedelta, timezone

import pytest

from edge import (
    JSON, NOT_REGISTERED, NOT_VERIFIED, PROXY, ask, await_outcome, outcome, start_edge,
)
from stack import Admin, request, wait_until
from stack.admin import CHALLENGES, DOMAINS, PATTERNS

pytestmark = pytest.mark.both_databases

SERVER = f"""
    location / {{ redirect_guard on; redirect_guard_org $http_x_org; {PROXY} }}
    location /key {{ redirect_guard on; redirect_guard_key $http_authorization; {PROXY} }}
"""


@pytest.fixture(scope="module")
def nginx(module_stack, sidecar):
    return start_edge(module_stack, SERVER)


@pytest.fixture
def stranger(sidecar):
    return sidecar.operator.create_organization(name="Other")


@pytest.fixture
def domain():
    return f"acme-{secrets.token_hex(6)}.com"


@pytest.fixture
def domain_id(owner, domain, dns):
    return owner.prove(domain, dns)


@pytest.fixture
def edge_says(nginx, owner):
    """Waits for every worker to give an outcome, and holds redirect-checks to the same."""

    def check(url, right, caller=owner):
        await_outcome(nginx, url, right, headers={"X-Org": caller.organization})
        verdict = caller.check(url)
        assert (verdict["code"] or "allow", verdict["permitted"]) == (right, right == "allow")

    return check


def refusal(response):
    assert response.data is None and response.error["message"]
    return response.status, response.code


def from_now(timestamp):
    return datetime.fromisoformat(timestamp) - datetime.now(timezone.utc)


def publish(dns, challenge):
    dns.publish(challenge["record_name"], challenge["record_value"])


def test_health_routes_need_no_token(sidecar):
    assert request(sidecar.port, "/healthz").status == 200
    wait_until(lambda: request(sidecar.port, "/readyz").status == 200)


def test_the_sidecar_is_alive_but_not_ready_without_redis(stack):
    stack.redis.stop()
    sidecar = stack.sidecar()
    assert refusal(request(sidecar.port, "/readyz")) == (503, "NOT_READY")
    assert request(sidecar.port, "/healthz").status == 200
    stack.redis.start()
    wait_until(lambda: request(sidecar.port, "/readyz").status == 200)


def test_the_operators_token_is_private_and_outlives_a_restart(stack):
    sidecar = stack.sidecar()
    operator = sidecar.operator
    operator.create_organization("org_kept").prove("acme.co", stack.dns)
    sidecar.restart()
    assert operator.acting_for("org_kept").check("https://acme.co/")["permitted"]
    assert (sidecar.folder / "operator-token").stat().st_mode & 0o077 == 0
    assert operator.token not in sidecar.log


def test_the_default_database_and_its_journal_are_private(stack):
    sidecar = stack.sidecar({"database": None})
    for name in ("guard.db", "guard.db-wal", "guard.db-shm"):
        assert (sidecar.folder / name).stat().st_mode & 0o077 == 0, name


@pytest.mark.parametrize("token", [None, "", "wrong"])
def test_callers_need_the_token(sidecar, owner, token):
    caller = Admin(sidecar.port, token, owner.organization)
    assert refusal(caller.get(DOMAINS)) == (401, "UNAUTHORIZED")
    assert refusal(caller.post("/v1/orgs", name="Mine")) == (401, "UNAUTHORIZED")


def test_the_token_may_be_a_basic_password(sidecar, owner):
    basic = base64.b64encode(f"anyone:{owner.token}".encode()).decode()
    headers = {"Authorization": f"Basic {basic}", "X-Organization-Id": owner.organization}
    assert request(sidecar.port, DOMAINS, headers=headers).status == 200


def test_the_operator_must_name_an_organization_that_exists(sidecar):
    unnamed = sidecar.operator.get(DOMAINS)
    assert unnamed.status == 400
    assert b"X-Organization-Id" in unnamed.body
    assert sidecar.operator.acting_for("org_nobody").get(DOMAINS).status == 404


def test_an_organization_keeps_its_id_and_name(sidecar):
    name = "Acme'); DROP TABLE organizations; -- \"Größe\""
    made = sidecar.operator.post("/v1/orgs", id="org_chosen", name=name).expect(201).data
    assert (made["id"], made["name"]) == ("org_chosen", name)
    assert sidecar.operator.post("/v1/orgs", id="org_chosen", name="Again").status == 409


@pytest.mark.parametrize("body", ["{", "[]", "{}", '{"name": 7}', '{"name": "A", "id": "a b"}'])
def test_a_bad_body_gets_the_envelope(sidecar, body):
    headers = JSON | {"Authorization": f"Bearer {sidecar.operator.token}"}
    assert refusal(request(sidecar.port, "/v1/orgs", body=body, headers=headers))[0] == 400


def test_an_unknown_route_gets_the_envelope(owner):
    assert refusal(owner.get("/v1/nothing"))[0] == 404


@pytest.mark.parametrize("given_as", [None, "key", "sha256"])
def test_a_key_works_at_the_edge_and_is_not_stored(
    sidecar, nginx, owner, domain, domain_id, given_as
):
    key = "sk_" + secrets.token_hex(16)
    fields = {None: {}, "key": {"key": key}}.get(
        given_as, {"sha256": hashlib.sha256(key.encode()).hexdigest()}
    )
    made = owner.post(f"/v1/orgs/{owner.organization}/keys", **fields).expect(201).data
    assert bool(made.get("key")) == (given_as is None)
    key = made.get("key") or key

    caller = {"Authorization": f"Bearer {key}"}
    await_outcome(nginx, f"https://{domain}/", "allow", "/key", headers=caller)
    for file in [*sidecar.folder.iterdir(), *nginx.cache.iterdir()]:
        assert not file.is_file() or key.encode() not in file.read_bytes()

    owner.delete(f"/v1/orgs/{owner.organization}/keys/{made['id']}").expect(200)
    await_outcome(nginx, f"https://{domain}/", "UNAUTHORIZED", "/key", headers=caller)


def test_a_key_belongs_to_one_organization(owner, stranger):
    taken = owner.post(f"/v1/orgs/{stranger.organization}/keys", key=owner.create_key())
    assert taken.status == 409


def test_a_challenge_says_what_to_publish(owner, domain):
    challenge = owner.start_challenge(f" HTTPS://www.{domain.upper()}/login ").expect(201).data
    assert challenge["apex_domain"] == domain
    assert challenge["record_host"] == "_redirect-guard-verification"
    assert challenge["record_name"] == f"_redirect-guard-verification.{domain}"
    assert re.fullmatch(r"redirect-guard-verification=[\w-]{22,}", challenge["record_value"])
    assert abs(from_now(challenge["expires_at"]) - timedelta(days=7)) < timedelta(hours=1)
    assert challenge["conflict"] is None


def test_starting_again_returns_the_pending_challenge(owner, stranger, domain):
    first, again = owner.start_challenge(domain).data, owner.start_challenge(domain).data
    assert again == first
    assert stranger.start_challenge(domain).data["record_value"] != first["record_value"]
    assert len(owner.get(DOMAINS).data["challenges"]) == 1


def test_a_public_suffix_cannot_be_claimed(owner):
    assert refusal(owner.start_challenge("co.uk")) == (400, "APEX_INVALID")


def test_only_success_uses_up_a_challenge(owner, domain, dns, edge_says):
    challenge = owner.start_challenge(domain).data
    assert refusal(owner.verify(challenge["challenge_id"])) == (409, "DNS_NOT_PROPAGATED")
    dns.fail(challenge["record_name"])
    assert refusal(owner.verify(challenge["challenge_id"])) == (503, "DNS_LOOKUP_FAILED")
    edge_says(f"https://{domain}/", NOT_VERIFIED)

    dns.withdraw(challenge["record_name"])
    publish(dns, challenge)
    proof = owner.verify(challenge["challenge_id"]).expect(200).data
    assert (proof["apex_domain"], proof["takeover_from"]) == (domain, None)
    edge_says(f"https://{domain}/", "allow")
    assert refusal(owner.verify(challenge["challenge_id"])) == (404, "CHALLENGE_NOT_FOUND")
    assert owner.get(DOMAINS).data["challenges"] == []


def test_polling_verifies_once_the_record_is_there(owner, domain, dns, edge_says):
    challenge = owner.start_challenge(domain).data
    poll = f"{CHALLENGES}/{challenge['challenge_id']}"
    assert owner.get(poll).expect(200).data["status"] == "pending"
    publish(dns, challenge)
    assert owner.get(poll).expect(200).data["status"] == "verified"
    edge_says(f"https://{domain}/", "allow")


def test_a_deleted_challenge_proves_nothing(owner, domain, dns):
    challenge = owner.start_challenge(domain).data
    publish(dns, challenge)
    owner.delete(f"{CHALLENGES}/{challenge['challenge_id']}").expect(200)
    assert refusal(owner.verify(challenge["challenge_id"])) == (404, "CHALLENGE_NOT_FOUND")
    fresh = owner.start_challenge(domain).data
    assert refusal(owner.verify(fresh["challenge_id"])) == (409, "DNS_NOT_PROPAGATED")


def test_a_domain_can_be_listed_and_read(owner, domain, domain_id):
    row = owner.get(f"{DOMAINS}/{domain_id}").expect(200).data
    assert owner.get(DOMAINS).data["domains"] == [row]
    assert (row["id"], row["apex_domain"], row["status"]) == (domain_id, domain, "active")
    assert (row["consecutive_misses"], row["patterns_required"]) == (0, False)
    assert (row["verified_via"], row["downgraded_at"]) == ("dns", None)
    assert abs(from_now(row["verified_at"])) < timedelta(hours=1)


def test_another_organization_sees_and_changes_nothing(
    owner, stranger, domain, domain_id, dns, edge_says
):
    challenge = owner.start_challenge("other-" + domain).data
    publish(dns, challenge)
    pattern = owner.add_pattern(f"https://{domain}/cb").data
    for method in ("GET", "DELETE"):
        row = stranger.call(method, f"{DOMAINS}/{domain_id}")
        assert refusal(row) == (404, "DOMAIN_NOT_FOUND")
        pending = stranger.call(method, f"{CHALLENGES}/{challenge['challenge_id']}")
        assert refusal(pending) == (404, "CHALLENGE_NOT_FOUND")
    assert refusal(stranger.verify(challenge["challenge_id"])) == (404, "CHALLENGE_NOT_FOUND")
    assert refusal(stranger.add_pattern(f"https://{domain}/")) == (404, "DOMAIN_NOT_FOUND")
    assert stranger.delete(f"{PATTERNS}/{pattern['id']}").status == 404
    assert stranger.get(DOMAINS).data["domains"] == []
    assert stranger.get(PATTERNS).data["redirect_uris"] == []
    edge_says(f"https://{domain}/cb", "allow")
    edge_says(f"https://{domain}/cb", NOT_VERIFIED, stranger)


def test_a_held_domain_is_not_taken_unasked(stranger, domain, domain_id, dns, edge_says):
    challenge = stranger.start_challenge(domain).data
    assert challenge["conflict"] == {"organization_name": "Acme"}
    publish(dns, challenge)
    stranger.get(f"{CHALLENGES}/{challenge['challenge_id']}")
    response = stranger.verify(challenge["challenge_id"])
    assert refusal(response) == (409, "APEX_TAKEOVER_REQUIRED")
    assert response.error["details"]["conflictingOrganizationName"] == "Acme"
    edge_says(f"https://{domain}/", "allow")
    edge_says(f"https://{domain}/", NOT_VERIFIED, stranger)


def test_removal_drops_the_patterns_and_frees_the_name(
    owner, stranger, domain, domain_id, dns, edge_says
):
    owner.add_pattern(f"https://{domain}/cb").expect(201)
    edge_says(f"https://{domain}/cb", "allow")
    owner.delete(f"{DOMAINS}/{domain_id}").expect(200)
    edge_says(f"https://{domain}/cb", NOT_VERIFIED)
    assert refusal(owner.get(f"{DOMAINS}/{domain_id}")) == (404, "DOMAIN_NOT_FOUND")
    assert owner.get(PATTERNS).data["redirect_uris"] == []

    stranger.prove(domain, dns)
    edge_says(f"https://{domain}/anything", "allow", stranger)


def test_the_first_pattern_narrows_and_the_last_removal_opens(owner, domain, domain_id, edge_says):
    edge_says(f"https://blog.{domain}/", "allow")
    made = owner.add_pattern(f"HTTPS://App.{domain}:443/cb").expect(201).data
    assert (made["pattern"], made["domain_id"]) == (f"https://app.{domain}/cb", domain_id)
    assert owner.get(PATTERNS).data["redirect_uris"] == [made]
    edge_says(f"https://blog.{domain}/", NOT_REGISTERED)
    edge_says(f"https://app.{domain}/cb/x", "allow")

    owner.delete(f"{PATTERNS}/{made['id']}").expect(200)
    edge_says(f"https://blog.{domain}/", "allow")


@pytest.mark.parametrize(
    "pattern, fields, admitted, refused",
    [
        ("*.{}/cb", {}, ["a.{}/cb", "b.{}/cb/x"], ["{}/cb", "a.b.{}/cb", "a.{}/cb-old"]),
        ("{}:8443/", {}, ["{}:8443/x"], ["{}/x", "{}:8444/x", "a.{}:8443/x"]),
        ("{}/cb", {"match": "exact"}, ["{}/cb", "{}/c%62?x#y"], ["{}/cb/", "{}/cb/x"]),
        ("*.{}/", {"subdomain_regex": r"pr-\d+"}, ["pr-7.{}/"], ["pr-7x.{}/", "xpr-7.{}/"]),
        ("*.{}/", {"subdomain_regex": "a|b"}, ["a.{}/", "b.{}/"], ["ax.{}/", "xb.{}/"]),
        ("{}/u", {"path_regex": r"/u/\d+"}, ["{}/u/1", "{}/u/%31"], ["{}/u/1/", "{}/u/1%0A"]),
        ("{}/u", {"path_regex": ".*"}, ["{}/u/x"], ["{}/x", "{}/u/../x", "{}/u/%2e%2e%2fx"]),
    ],
)
def test_a_pattern_admits_what_it_says(
    owner, domain, domain_id, edge_says, pattern, fields, admitted, refused
):
    owner.add_pattern("https://" + pattern.format(domain), **fields).expect(201)
    for url in refused:
        edge_says("https://" + url.format(domain), NOT_REGISTERED)
    for url in admitted:
        edge_says("https://" + url.format(domain), "allow")


def test_a_regex_that_reaches_its_limit_refuses(nginx, owner, domain, domain_id, edge_says):
    owner.add_pattern(f"https://{domain}/", path_regex=r"/(a|aa)+\d|/a+!").expect(201)
    costly = f"https://{domain}/{'a' * 200}!"
    edge_says(costly, NOT_REGISTERED)
    response = ask(nginx, costly, headers={"X-Org": owner.organization})
    assert (outcome(response), response.reason) == (NOT_REGISTERED, "regex_limit")
    edge_says(f"https://{domain}/aaa!", "allow")


@pytest.mark.parametrize(
    "pattern, fields",
    [
        ("https://{}/cb?a=1", {}),
        ("https://{}/cb#a", {}),
        ("https://{}/a/../b", {}),
        ("https://{}/*/cb", {}),
        ("https://a.b*.{}/", {}),
        ("https://{}/", {"match": "literal", "path_regex": "/"}),
        ("https://*.*.{}/", {}),
        ("http://{}/", {}),
        ("https://{}/", {"path_regex": "("}),
        ("https://{}/", {"subdomain_regex": "a"}),
    ],
)
def test_a_bad_pattern_says_what_to_write(owner, domain, domain_id, pattern, fields):
    response = owner.add_pattern(pattern.format(domain), **fields)
    assert refusal(response) == (400, "INVALID_PATTERN")
    assert response.error["hint"]
    assert owner.check(f"https://blog.{domain}/")["permitted"]


def test_a_check_names_the_matching_or_nearest_pattern(owner, domain, domain_id):
    for host in ("app", "shop"):
        owner.add_pattern(f"https://{host}.{domain}/cb").expect(201)
    matching = owner.check(f"https://shop.{domain}/cb/x")["matching_pattern"]
    nearest = owner.check(f"https://shop.{domain}/cb-old")["nearest_pattern"]
    assert matching["pattern"] == nearest["pattern"] == f"https://shop.{domain}/cb"
