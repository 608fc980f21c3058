"""What becomes of a sign-up, and of the invitations and requests that admins decide."""

import secrets
from concurrent.futures import ThreadPoolExecutor

import pytest

from stack.admin import DOMAINS
from stack.enrollment import CONNECTIONS, ENROLLMENTS, INVITATIONS, REQUESTS, SETTINGS
from stack.enrollment import connect, set_mode, sign_up

pytestmark = pytest.mark.both_databases

MANUAL, AUTOMATIC, SUGGESTED = MODES = (
    "manual_invitation",
    "automatic_invitation",
    "automatic_suggestion",
)


class Company:
    def __init__(self, sidecar, dns):
        self.owner = sidecar.operator.create_organization()
        self.domain = f"d{secrets.token_hex(6)}.com"
        self.domain_id = self.owner.prove(self.domain, dns)
        self.members_path = f"/v1/orgs/{self.owner.organization}/members"

    def mode(self, mode):
        return set_mode(self.owner, self.domain_id, mode)

    def sign_up(self, name="ada", connection=None):
        return sign_up(self.owner, f"{name}@{self.domain}", connection)

    def invite(self, name="ada", **fields):
        return self.owner.post(INVITATIONS, email=f"{name}@{self.domain}", **fields)

    def pending(self, path, name="ada"):
        """Makes an invitation or a request, and returns its path."""
        if path == INVITATIONS:
            return f"{path}/{self.invite(name).expect(201).data['id']}"
        self.mode(SUGGESTED)
        return f"{path}/{self.sign_up(name)['request']['id']}"

    def members(self):
        return self.owner.get(self.members_path).data["members"]

    def roles(self):
        return {each["email"].split("@")[0]: each["role"] for each in self.members()}

    def totals(self):
        shown = self.owner.get(f"{DOMAINS}/{self.domain_id}").data
        return shown["total_pending_invitations"], shown["total_pending_suggestions"]

    def state(self):
        paths = self.members_path, INVITATIONS, REQUESTS, DOMAINS, "/v1/auth/orgs/events"
        return [self.owner.get(path).expect(200).data for path in paths]


@pytest.fixture
def acme(sidecar, module_stack):
    return Company(sidecar, module_stack.dns)


def test_a_domain_admits_no_one_until_it_is_told_to(acme):
    assert acme.owner.get(f"{DOMAINS}/{acme.domain_id}").data["enrollment_mode"] == MANUAL
    assert acme.owner.get(SETTINGS).data == {"default_role": "member"}
    assert acme.sign_up()["reason"] == "not_invited"


@pytest.mark.parametrize("sso", [False, True], ids=["plain", "sso"])
@pytest.mark.parametrize("mode, outcome", zip(MODES, ("none", "membership", "request")))
def test_each_mode_has_its_outcome_and_a_second_report_changes_nothing(acme, mode, outcome, sso):
    staff = connect(acme.owner, acme.domain, default_role="admin")
    connection, role = (staff, "admin") if sso else (None, "member")
    assert acme.mode(mode)["enrollment_mode"] == mode

    answer = acme.sign_up("ada", connection)
    assert (answer["outcome"], answer["organization_id"]) == (outcome, acme.owner.organization)
    assert outcome == "none" or answer[outcome]["role"] == role
    assert acme.roles() == ({"ada": role} if mode == AUTOMATIC else {})
    assert acme.totals() == (0, int(mode == SUGGESTED))

    before = acme.state()
    assert sign_up(acme.owner, f"ADA@{acme.domain.upper()}", connection) == answer
    assert acme.state() == before


@pytest.mark.parametrize("mode", [AUTOMATIC, SUGGESTED])
def test_reports_that_race_count_once(acme, mode):
    acme.mode(mode)
    with ThreadPoolExecutor(8) as pool:
        answers = list(pool.map(acme.sign_up, ["ada"] * 8))
    assert answers == answers[:1] * 8
    assert len(acme.members()) + acme.totals()[1] == 1


@pytest.mark.parametrize("mode", MODES)
def test_an_invited_address_joins_at_its_invitations_role_in_any_mode(acme, mode):
    acme.mode(mode)
    invitation = acme.invite("Ada", role="admin").expect(201).data
    assert acme.totals() == (1, 0)
    assert acme.sign_up()["membership"]["role"] == "admin"
    assert acme.owner.get(f"{INVITATIONS}/{invitation['id']}").data["status"] == "approved"
    assert acme.totals() == (0, 0)


@pytest.mark.parametrize("mode", [MANUAL, AUTOMATIC])
def test_a_change_of_mode_keeps_what_was_pending(acme, mode):
    request = acme.pending(REQUESTS)
    acme.pending(INVITATIONS, "bob")
    acme.mode(mode)
    assert acme.sign_up()["request"] == acme.owner.get(request).data
    assert (acme.totals(), acme.roles()) == ((1, 1), {})
    acme.owner.post(f"{request}/approve").expect(200)
    assert (acme.totals(), acme.roles()) == ((1, 0), {"ada": "member"})


def test_one_setting_of_a_domain_leaves_the_other(acme):
    acme.mode(AUTOMATIC)
    shown = acme.owner.call("PATCH", f"{DOMAINS}/{acme.domain_id}", {"patterns_required": True})
    assert shown.data["enrollment_mode"] == AUTOMATIC
    assert acme.mode(MANUAL)["patterns_required"]


def test_the_role_is_the_connections_or_else_the_organizations(acme):
    acme.mode(AUTOMATIC)
    acme.owner.call("PATCH", SETTINGS, {"default_role": "admin"}).expect(200)
    acme.sign_up("plain")
    acme.sign_up("unset", connect(acme.owner, acme.domain))
    acme.sign_up("set", connect(acme.owner, acme.domain, default_role="member"))
    assert acme.roles() == {"plain": "admin", "unset": "admin", "set": "member"}
    assert acme.invite().data["role"] == "admin"


def test_whoever_joins_has_no_token_until_one_is_issued(acme):
    for path, name in ((INVITATIONS, "bob"), (REQUESTS, "eve")):
        acme.owner.post(f"{acme.pending(path, name)}/approve").expect(200)
    acme.mode(AUTOMATIC)
    member = acme.sign_up()["membership"]
    assert [each["token_issued_at"] for each in acme.members()] == [None] * 3
    assert acme.owner.post(f"{acme.members_path}/{member['id']}/token").expect(201).data["token"]


def test_no_way_in_makes_an_owner(acme):
    request, connection = acme.pending(REQUESTS), connect(acme.owner, acme.domain)
    before = acme.state()
    for refusal in (
        acme.invite("bob", role="owner"),
        acme.owner.post(f"{request}/approve", role="owner"),
        acme.owner.call("PATCH", SETTINGS, {"default_role": "owner"}),
        acme.owner.post(CONNECTIONS, name="Staff", default_role="owner"),
        acme.owner.call("PATCH", f"{CONNECTIONS}/{connection}", {"default_role": "owner"}),
    ):
        assert refusal.expect(400).json["error"]["details"]["reason"] == "owner_role"
    assert acme.state() == before


def test_a_member_keeps_the_role_that_it_has(acme):
    request = acme.pending(REQUESTS)
    acme.owner.post(acme.members_path, email=f"ada@{acme.domain}", role="owner").expect(201)
    before = acme.members()
    acme.owner.post(f"{request}/approve").expect(200)
    assert acme.sign_up()["membership"]["id"] == before[0]["id"]
    assert acme.invite().code == "MEMBER_EXISTS"
    assert acme.members() == before


def test_a_removed_member_comes_back_only_by_invitation(acme):
    acme.mode(AUTOMATIC)
    acme.owner.delete(f"{acme.members_path}/{acme.sign_up()['membership']['id']}").expect(200)
    assert (acme.sign_up()["reason"], acme.roles()) == ("member_removed", {})
    acme.invite().expect(201)
    assert acme.sign_up()["outcome"] == "membership"


@pytest.mark.parametrize("path", [INVITATIONS, REQUESTS])
def test_approval_makes_one_member_at_the_chosen_role(acme, path):
    record = acme.pending(path)
    approved = acme.owner.post(f"{record}/approve", role="admin").expect(200).data
    assert approved["status"] == "approved" and approved["decided_at"]
    assert acme.owner.post(f"{record}/approve").data == approved
    assert acme.owner.post(f"{record}/revoke").code == "ENROLLMENT_NOT_PENDING"
    acme.owner.delete(record).expect(200)
    assert (acme.roles(), acme.totals()) == ({"ada": "admin"}, (0, 0))


@pytest.mark.parametrize("verb, status", [("reject", "rejected"), ("revoke", "revoked")])
@pytest.mark.parametrize("path", [INVITATIONS, REQUESTS])
def test_a_refusal_stands_until_its_record_is_deleted(acme, path, verb, status):
    record = acme.pending(path)
    assert acme.owner.post(f"{record}/{verb}").expect(200).data["status"] == status
    assert acme.owner.post(f"{record}/approve").code == "ENROLLMENT_NOT_PENDING"
    acme.mode(AUTOMATIC)
    assert (acme.sign_up()["reason"], acme.roles(), acme.totals()) == (status, {}, (0, 0))
    acme.owner.delete(record).expect(200)
    acme.owner.get(record).expect(404)
    assert acme.sign_up()["outcome"] == "membership"


def test_inviting_again_keeps_one_invitation_and_joining_settles_a_request_too(acme):
    acme.pending(REQUESTS)
    first = acme.invite().data
    assert acme.invite().data == first
    assert acme.invite(role="admin").data == {**first, "role": "admin"}
    assert acme.totals() == (1, 1)
    acme.sign_up()
    assert (acme.totals(), acme.roles()) == ((0, 0), {"ada": "admin"})


def test_only_an_address_at_an_own_domain_can_be_invited(acme, sidecar, module_stack):
    for domain in (Company(sidecar, module_stack.dns).domain, "example.org"):
        assert acme.owner.post(INVITATIONS, email=f"a@{domain}").code == "DOMAIN_NOT_FOUND"


@pytest.mark.parametrize(
    "path, name", [(INVITATIONS, "invitations"), (REQUESTS, "membership_requests")]
)
def test_lists_are_paged_and_filtered_by_status(acme, path, name):
    records = [acme.pending(path, f"p{number}") for number in range(4)]
    acme.owner.post(f"{records[1]}/reject").expect(200)

    def listed(query):
        page = acme.owner.get(f"{path}?{query}").expect(200).data
        return [each["email"][:2] for each in page[name]], page["next_cursor"]

    assert listed("") == (["p0", "p1", "p2", "p3"], None)
    assert listed("status=rejected") == (["p1"], None)
    first, cursor = listed("status=pending&limit=2")
    assert (first, listed(f"status=pending&cursor={cursor}")) == (["p0", "p2"], (["p3"], None))
    assert acme.owner.get(f"{path}?status=open").code == "INVALID_PARAMETER"


@pytest.mark.parametrize("mode", MODES)
def test_a_connection_that_does_not_serve_the_address_grants_nothing(
    acme, sidecar, module_stack, mode
):
    rival = Company(sidecar, module_stack.dns)
    rival.mode(AUTOMATIC)
    acme.mode(mode)
    acme.invite("bob").expect(201)
    acme.owner.prove(f"other-{acme.domain}", module_stack.dns)
    connections = [
        connect(rival.owner, rival.domain, default_role="admin"),
        connect(acme.owner, f"other-{acme.domain}", default_role="admin"),
        connect(acme.owner, acme.domain, enabled=False),
        "con_unknown",
    ]
    before = acme.state(), rival.state()
    for connection in connections:
        for name in ("ada", "bob"):
            answer = acme.sign_up(name, connection)
            assert (answer["outcome"], answer["reason"]) == ("none", "wrong_connection")
    assert (acme.state(), rival.state()) == before


@pytest.mark.parametrize(
    "fields, field",
    [
        ({}, "email"),
        ({"email": "acme.co"}, "email"),
        ({"email": "a@acme.co@example.org"}, "email"),
        ({"email": "Ada <a@acme.co>"}, "email"),
        ({"email": "a" * 250 + "@acme.co"}, "email"),
        ({"email": "a@acme.co", "connection_id": ""}, "connection_id"),
        ({"email": "a@acme.co", "connection_id": "con_\0"}, "connection_id"),
    ],
)
def test_a_malformed_report_names_its_field(sidecar, fields, field):
    refusal = sidecar.operator.post(ENROLLMENTS, **fields).expect(400)
    assert refusal.json["error"]["details"]["field"] == field


def test_an_unknown_mode_changes_no_setting(acme):
    before = acme.state()
    fields = {"enrollment_mode": "open", "patterns_required": True}
    acme.owner.call("PATCH", f"{DOMAINS}/{acme.domain_id}", fields).expect(400)
    assert acme.state() == before
