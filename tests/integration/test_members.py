"""Members, their tokens, and the profile."""

import base64
import secrets
from concurrent.futures import ThreadPoolExecutor
from unittest.mock import ANY

import pytest

from stack import Admin, request
from stack.admin import DOMAINS
from stack.console import secret_of, sign_in, try_sign_in

pytestmark = pytest.mark.both_databases

ME = "/v1/auth/orgs/me"
OWN_MEMBERS = "/v1/auth/orgs/members"
PROFILE = "/v1/auth/orgs/profile"
BUSINESS = {"legal_name": "Größe <b> GmbH", "jurisdiction": "DE", "registration_number": "HRB 1"}
UNSHOWN = {"public": False, "has_logo": False}
HIDDEN = dict.fromkeys(BUSINESS)


@pytest.fixture(scope="module")
def sidecar(module_stack):
    return module_stack.sidecar({"log_level": "debug"})


@pytest.fixture
def operator(sidecar):
    return sidecar.operator.create_organization()


@pytest.fixture
def members(operator):
    return f"/v1/orgs/{operator.organization}/members"


@pytest.fixture
def ada(operator, members):
    return operator.post(members, email=" Ada@Example.com", role="owner").expect(201).data


def signed_in(sidecar, member):
    return Admin(sidecar.port, member["token"])


def test_a_token_works_as_bearer_and_as_basic(sidecar, operator, ada):
    basic = base64.b64encode(f":{ada['token']}".encode()).decode()
    for authorization in (f"Bearer {ada['token']}", f"Basic {basic}"):
        me = request(sidecar.port, ME, headers={"Authorization": authorization}).data
        assert me == {"actor": ada["id"], "organization_id": operator.organization, "role": "owner"}


def test_a_token_is_shown_once_and_kept_nowhere(sidecar, operator, members, ada):
    token = ada["token"]
    caller = signed_in(sidecar, ada)
    caller.get(f"{DOMAINS}/{token}?cursor={token}")
    caller.get(f"/{token}")
    operator.acting_for(token).get(DOMAINS)
    assert operator.get(members).data["members"] == [{k: ada[k] for k in ada if k != "token"}]
    for file in sidecar.folder.iterdir():
        assert token.encode() not in file.read_bytes(), file


def test_an_api_key_does_not_open_the_api(sidecar, operator):
    assert Admin(sidecar.port, operator.create_key()).get(ME).expect(401)


def test_a_member_may_name_only_its_own_organization(sidecar, operator, ada):
    caller = signed_in(sidecar, ada)
    caller.acting_for(operator.organization).get(ME).expect(200)
    real = caller.acting_for(operator.create_organization().organization).get(ME).expect(403)
    assert real.body == caller.acting_for("org_nobody").get(ME).body


def test_a_new_token_ends_the_old_and_revoking_keeps_the_member(sidecar, operator, members, ada):
    token = f"{members}/{ada['id']}/token"
    reissued = operator.post(token).expect(201).data
    signed_in(sidecar, ada).get(ME).expect(401)
    signed_in(sidecar, reissued).get(ME).expect(200)
    operator.delete(token).expect(200)
    signed_in(sidecar, reissued).get(ME).expect(401)
    assert operator.get(f"{members}/{ada['id']}").data["token_issued_at"] is None


def test_members_may_have_no_token(operator, members):
    for email in ("a@example.com", "b@example.com"):
        made = operator.post(members, email=email, role="owner", issue_token=False).expect(201)
        assert (made.data["token"], made.data["token_issued_at"]) == (None, None)


def test_a_change_of_role_holds_from_the_next_request(sidecar, operator, members, ada):
    signed_in(sidecar, ada).start_challenge("example.com").expect(201)
    operator.call("PATCH", f"{members}/{ada['id']}", {"role": "admin"}).expect(200)
    signed_in(sidecar, ada).start_challenge("example.com").expect(403)


@pytest.mark.parametrize("removed", ["{org}/members/{id}", "{org}"])
def test_a_token_ends_with_its_member_or_organization(sidecar, operator, ada, removed):
    operator.delete("/v1/orgs/" + removed.format(org=operator.organization, id=ada["id"]))
    operator.post("/v1/orgs", id=operator.organization, name="The same ID again")
    signed_in(sidecar, ada).get(ME).expect(401)


def test_an_address_is_one_member_in_any_case(operator, members, ada):
    assert ada["email"] == "ada@example.com"
    again = operator.post(members, email="ADA@example.COM", role="member")
    assert (again.status, again.code) == (409, "MEMBER_EXISTS")


@pytest.mark.parametrize(
    "email",
    ["", "ada", "@a.co", "a@", "a@b@a.co", "Ada <a@a.co>", "a@a.co,b", "a@a.co\r\nBcc: b",
     "a" * 251 + "@a.co"],
)
def test_an_address_that_is_not_one_is_refused(operator, members, email):
    refusal = operator.post(members, email=email, role="owner").expect(400)
    assert refusal.error["details"]["field"] == "email"


def test_members_come_in_pages(operator, members):
    made = [operator.post(members, email=f"{n}@a.co", role="member").data["id"] for n in range(3)]
    first = operator.get(f"{members}?limit=2").data
    second = operator.get(f"{members}?limit=2&cursor={first['next_cursor']}").data
    assert [each["id"] for each in first["members"] + second["members"]] == made
    assert second["next_cursor"] is None


def test_each_change_is_in_the_audit_log_with_its_author(sidecar, operator, members, ada):
    signed_in(sidecar, ada).call("PUT", PROFILE, BUSINESS).expect(200)
    member, keys = f"{members}/{ada['id']}", f"/v1/orgs/{operator.organization}/keys"
    operator.call("PATCH", member, {"role": "admin"})
    operator.post(f"{member}/token")
    operator.delete(f"{member}/token")
    operator.delete(member)
    operator.delete(f"{keys}/{operator.post(keys).data['id']}")
    events = operator.get("/v1/auth/orgs/events").data["events"][::-1]
    assert [each["action"] for each in events] == [
        "organization.created", "member.created", "profile.updated", "member.updated",
        "member.token_issued", "member.token_revoked", "member.deleted", "key.created",
        "key.deleted",
    ]
    assert [each["actor"] for each in events[1:3]] == ["operator", ada["id"]]


def test_the_business_fields_are_public_only_beside_an_active_domain(
    sidecar, module_stack, operator
):
    def shown():
        return request(sidecar.port, f"/v1/public/orgs/{operator.organization}").data

    nothing = {"name": "Acme", "verified_domains": [], "next_cursor": None}
    nothing |= {"logo_url": None, "brands": []}
    domain = f"{secrets.token_hex(6)}.com"
    operator.start_challenge(domain)
    assert operator.call("PUT", PROFILE, BUSINESS).data == BUSINESS | UNSHOWN
    assert shown() == nothing | HIDDEN

    operator.prove(domain, module_stack.dns)
    assert shown() == nothing | BUSINESS | {"verified_domains": [domain], "brands": [ANY]}
    assert operator.get(PROFILE).data["public"]

    rival = operator.create_organization()
    challenge = rival.start_challenge(domain).data
    module_stack.dns.publish(challenge["record_name"], challenge["record_value"])
    rival.verify(challenge["challenge_id"], acknowledge_takeover=True).expect(200)
    assert shown() == nothing | HIDDEN
    assert operator.get(PROFILE).data == BUSINESS | UNSHOWN


def test_verified_domains_come_in_pages(sidecar, module_stack, operator):
    names = sorted(f"{secrets.token_hex(6)}.com" for _ in range(3))
    for name in names:
        operator.prove(name, module_stack.dns)
    public = f"/v1/public/orgs/{operator.organization}?limit=2"
    first = request(sidecar.port, public).data
    second = request(sidecar.port, f"{public}&cursor={first['next_cursor']}").data
    assert first["verified_domains"] + second["verified_domains"] == names


def test_putting_a_profile_replaces_all_of_it(operator):
    read = operator.call("PUT", PROFILE, BUSINESS).data
    assert operator.call("PUT", PROFILE, read).data == read
    operator.call("PUT", PROFILE, {"legal_name": "a\nb"}).expect(400)
    assert operator.get(PROFILE).data == read
    replaced = operator.call("PUT", PROFILE, {"legal_name": " New ", "jurisdiction": ""}).data
    assert replaced == HIDDEN | UNSHOWN | {"legal_name": "New"}


def test_an_owner_lists_and_searches_the_members(sidecar, operator, members, ada):
    for email in "a_b@example.com", "axb@example.com":
        operator.post(members, email=email, role="member").expect(201)
    owner = signed_in(sidecar, ada)
    assert owner.get(OWN_MEMBERS).expect(200).data == operator.get(members).data
    found = owner.get(f"{OWN_MEMBERS}?search=A_B").data["members"]
    assert [each["email"] for each in found] == ["a_b@example.com"]


def test_a_member_whom_an_owner_removes_loses_every_way_in(sidecar, operator, members, ada):
    bob = operator.post(members, email="bob@example.com", role="owner").expect(201).data
    session = sign_in(sidecar.port, token=bob["token"])
    link = operator.post(f"{members}/{bob['id']}/console-links").expect(201).data
    signed_in(sidecar, ada).delete(f"{OWN_MEMBERS}/{bob['id']}").expect(200)

    signed_in(sidecar, bob).get(ME).expect(401)
    session.get(ME).expect(401)
    try_sign_in(sidecar.port, link=secret_of(link["url"])).expect(401)
    event = operator.get("/v1/auth/orgs/events").data["events"][0]
    assert event["action"] == "member.deleted" and event["details"]["email"] == bob["email"]
    assert (event["actor"], event["subject"]) == (ada["id"], bob["id"])


def test_the_last_owner_goes_only_by_the_operators_own_route(sidecar, operator, members, ada):
    operator.post(members, email="admin@example.com", role="admin").expect(201)
    for caller in signed_in(sidecar, ada), operator:
        assert caller.delete(f"{OWN_MEMBERS}/{ada['id']}").expect(409).code == "LAST_OWNER"
    operator.delete(f"{members}/{ada['id']}").expect(200)


def test_of_owners_who_all_leave_at_once_one_stays(sidecar, operator, members):
    owners = [operator.post(members, email=f"{n}@example.com", role="owner").data for n in range(6)]

    def leave(owner):
        return signed_in(sidecar, owner).delete(f"{OWN_MEMBERS}/{owner['id']}").status

    with ThreadPoolExecutor(len(owners)) as pool:
        assert sorted(pool.map(leave, owners)) == [200] * 5 + [409]
    assert len(operator.get(members).data["members"]) == 1


def test_any_origin_may_read_the_script_and_the_public_routes_refusals(sidecar):
    script = request(sidecar.port, "/v1/public/organization.js").expect(200)
    cached = {"If-None-Match": script.headers["ETag"]}
    for response in (
        script,
        request(sidecar.port, "/v1/public/organization.js", headers=cached).expect(304),
        request(sidecar.port, "/v1/public/orgs/org_nobody").expect(404),
    ):
        assert response.headers.get_all("Access-Control-Allow-Origin") == ["*"]
