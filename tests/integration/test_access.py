"""Every route, as every kind of caller: no one reads or changes what is not theirs."""

import secrets
from dataclasses import dataclass, field, replace

import pytest

from contract import DOCUMENT
from images import JPEG, PNG
from stack import Admin, request, wait_until
from stack.admin import CHALLENGES, CHECKS, DOMAIN_CHECKS, DOMAINS, PATTERN_CHECKS, PATTERNS
from stack.admin import GRANT_CHECKS, GRANTS, OWN_GRANTS
from stack.console import SESSION, sign_in
from stack.database import query
from stack.enrollment import CONNECTIONS, INVITATIONS, REQUESTS, SETTINGS, set_mode, sign_up
from stack.feedback import ScriptedEdge, refusal

pytestmark = pytest.mark.both_databases

ORG = "/v1/orgs/{org}"
OWN = "/v1/auth/orgs"
ROLES = ("member", "admin", "owner")

ANYONE = ("nobody", *ROLES, "operator")
READERS = (*ROLES, "operator")
ADMINS = ("admin", "owner", "operator")
OWNERS = ("owner", "operator")
OPERATOR = ("operator",)


@dataclass
class Case:
    allowed: tuple
    # Which of a tenant's records stands for {id}, or is named by the body.
    record: str | None = None
    body: dict = field(default_factory=dict)
    file: bytes | None = None


CASES = {
    "GET /healthz": Case(ANYONE),
    "GET /readyz": Case(ANYONE),
    "GET /metrics": Case(ANYONE),
    "GET /openapi.json": Case(ANYONE),
    "GET /v1/public/orgs/{org}": Case(ANYONE),
    "GET /v1/public/organization.js": Case(ANYONE),
    "POST /v1/orgs": Case(OPERATOR, body={"name": "New"}),
    "GET /v1/orgs": Case(OPERATOR),
    "GET /v1/rollout": Case(OPERATOR),
    "GET /v1/rollout/organizations": Case(OPERATOR),
    "POST /v1/rollout/enforce": Case(OPERATOR),
    "POST /v1/rollout/revert": Case(OPERATOR, "batch", {"batch_id": "{id}"}),
    f"GET {ORG}": Case(OPERATOR),
    f"PATCH {ORG}": Case(OPERATOR, body={"enforcement": "report"}),
    f"DELETE {ORG}": Case(OPERATOR),
    f"POST {ORG}/members": Case(OPERATOR, body={"email": "new@example.com", "role": "owner"}),
    f"GET {ORG}/members": Case(OPERATOR),
    f"GET {ORG}/members/{{id}}": Case(OPERATOR, "member"),
    f"PATCH {ORG}/members/{{id}}": Case(OPERATOR, "member", {"role": "owner"}),
    f"DELETE {ORG}/members/{{id}}": Case(OPERATOR, "member"),
    f"POST {ORG}/members/{{id}}/token": Case(OPERATOR, "member"),
    f"DELETE {ORG}/members/{{id}}/token": Case(OPERATOR, "member"),
    f"POST {ORG}/members/{{id}}/console-links": Case(OPERATOR, "member"),
    f"GET {ORG}/members/{{id}}/console-links": Case(OPERATOR, "member"),
    f"DELETE {ORG}/members/{{id}}/console-links/{{link}}": Case(OPERATOR, "linked_member"),
    f"POST {ORG}/keys": Case(OPERATOR),
    f"GET {ORG}/keys": Case(OPERATOR),
    f"DELETE {ORG}/keys/{{id}}": Case(OPERATOR, "key"),
    "GET /v1/keys": Case(OPERATOR),
    "DELETE /v1/keys/{id}": Case(OPERATOR, "key"),
    "GET /v1/domains": Case(OPERATOR),
    f"POST {ORG}/domains/{{id}}/reverse-takeover": Case(OPERATOR, "lost_domain"),
    "GET /v1/snapshot": Case(OPERATOR),
    "GET /v1/edges": Case(OPERATOR),
    "DELETE /v1/edges/{id}": Case(OPERATOR, "edge"),
    "GET /v1/refusals": Case(OPERATOR),
    f"GET {OWN}/refusals": Case(READERS),
    f"DELETE {OWN}/refusals/{{id}}": Case(OWNERS, "refusal"),
    "GET /v1/brake": Case(OPERATOR),
    "GET /v1/events": Case(OPERATOR),
    "POST /v1/webhooks": Case(OPERATOR, body={"url": "{receiver}"}),
    "GET /v1/webhooks": Case(OPERATOR),
    "DELETE /v1/webhooks/{id}": Case(OPERATOR, "webhook"),
    f"POST {GRANTS}": Case(OPERATOR, body={"pattern": "new://cb", "organization_id": "{mark}"}),
    f"POST {GRANT_CHECKS}": Case(OPERATOR, body={"pattern": "new://cb", "everyone": True}),
    f"GET {GRANTS}": Case(OPERATOR),
    f"DELETE {GRANTS}/{{id}}": Case(OPERATOR, "grant"),
    f"GET {OWN_GRANTS}": Case(READERS),
    f"GET {OWN}": Case(READERS),
    f"GET {OWN}/me": Case(READERS),
    f"GET {OWN}/members": Case(OWNERS),
    f"DELETE {OWN}/members/{{id}}": Case(OWNERS, "member"),
    f"GET {OWN}/profile": Case(READERS),
    f"PUT {OWN}/profile": Case(OWNERS, body={"legal_name": "Changed"}),
    f"GET {OWN}/events": Case(READERS),
    "POST /v1/enrollments": Case(OPERATOR, "request", {"email": "new@{mark}.com"}),
    f"GET {SETTINGS}": Case(READERS),
    f"PATCH {SETTINGS}": Case(OWNERS, body={"default_role": "admin"}),
    f"POST {INVITATIONS}": Case(ADMINS, "domain", {"email": "new@{mark}.com"}),
    **{
        route: Case(allowed, record)
        for path, kind in ((INVITATIONS, "invitation"), (REQUESTS, "request"))
        for route, allowed, record in (
            (f"GET {path}", READERS, None),
            (f"GET {path}/{{id}}", READERS, kind),
            (f"POST {path}/{{id}}/approve", ADMINS, kind),
            (f"POST {path}/{{id}}/reject", ADMINS, kind),
            (f"POST {path}/{{id}}/revoke", ADMINS, kind),
            (f"DELETE {path}/{{id}}", ADMINS, kind),
        )
    },
    "POST /v1/sign-in-routes": Case(OPERATOR, body={"identifier": "new@{mark}.com"}),
    f"POST {CONNECTIONS}": Case(OWNERS, body={"name": "New"}),
    f"GET {CONNECTIONS}": Case(READERS),
    f"GET {CONNECTIONS}/{{id}}": Case(READERS, "connection"),
    f"PATCH {CONNECTIONS}/{{id}}": Case(OWNERS, "connection", {"enabled": False}),
    f"DELETE {CONNECTIONS}/{{id}}": Case(OWNERS, "connection"),
    f"POST {CHALLENGES}/dns": Case(OWNERS, body={"apex_domain": "example.com"}),
    f"POST {CHALLENGES}/dns/verify": Case(OWNERS, "published", {"challenge_id": "{id}"}),
    f"POST {CHALLENGES}/email": Case(OWNERS, body={"apex_domain": "by-mail.example"}),
    f"GET {CHALLENGES}/email": Case(READERS),
    f"POST {CHALLENGES}/{{id}}/answer": Case(OWNERS, "mailed", {"code": "{code}"}),
    f"GET {CHALLENGES}": Case(READERS),
    f"GET {CHALLENGES}/{{id}}": Case(READERS, "challenge"),
    f"DELETE {CHALLENGES}/{{id}}": Case(OWNERS, "challenge"),
    f"POST {CHALLENGES}/{{id}}/regenerate": Case(OWNERS, "challenge"),
    f"GET {DOMAINS}": Case(READERS),
    f"GET {DOMAINS}/{{id}}": Case(READERS, "domain"),
    f"PATCH {DOMAINS}/{{id}}": Case(OWNERS, "domain", {"patterns_required": True}),
    f"DELETE {DOMAINS}/{{id}}": Case(OWNERS, "domain"),
    f"POST {DOMAINS}/{{id}}/verify": Case(OWNERS, "domain"),
    f"POST {DOMAINS}/{{id}}/regenerate": Case(OWNERS, "domain"),
    f"GET {DOMAINS}/{{id}}/brand": Case(READERS, "domain"),
    f"PUT {DOMAINS}/{{id}}/brand": Case(OWNERS, "domain", {"locale": "de"}),
    f"GET {DOMAINS}/{{id}}/logo": Case(READERS, "domain"),
    f"POST {DOMAINS}/{{id}}/logo": Case(OWNERS, "domain", file=JPEG),
    f"DELETE {DOMAINS}/{{id}}/logo": Case(OWNERS, "domain"),
    f"GET {DOMAINS}/{{id}}/icon": Case(READERS, "domain"),
    f"POST {DOMAINS}/{{id}}/icon": Case(OWNERS, "domain", file=JPEG),
    f"DELETE {DOMAINS}/{{id}}/icon": Case(OWNERS, "domain"),
    f"GET {OWN}/profile/logo": Case(READERS),
    f"POST {OWN}/profile/logo": Case(OWNERS, file=JPEG),
    f"DELETE {OWN}/profile/logo": Case(OWNERS),
    "GET /v1/public/orgs/{org}/logo": Case(ANYONE),
    "GET /v1/public/orgs/{org}/domains/{domain}/brand": Case(ANYONE),
    "GET /v1/public/orgs/{org}/domains/{domain}/logo": Case(ANYONE),
    "GET /v1/public/orgs/{org}/domains/{domain}/icon": Case(ANYONE),
    f"POST {PATTERNS}": Case(OWNERS, "domain", {"pattern": "https://{mark}.com/new"}),
    f"GET {PATTERNS}": Case(READERS),
    f"DELETE {PATTERNS}/{{id}}": Case(OWNERS, "pattern"),
    f"POST {CHECKS}": Case(READERS, body={"redirect_url": "https://{mark}.com/cb"}),
    f"POST {DOMAIN_CHECKS}": Case(OWNERS, body={"apex_domain": "example.com"}),
    f"POST {PATTERN_CHECKS}": Case(OWNERS, body={"pattern": "https://example.com/cb"}),
}
# These take no bearer token: test_console_sessions.py has their cases.
SESSION_ROUTES = {f"{method} {SESSION}" for method in ("POST", "GET", "DELETE")}


class Tenant:
    """An organization with one of everything. `mark` is in each text that is its own."""

    def __init__(self, sidecar, stack):
        self.stack = stack
        self.sidecar = sidecar
        self.database = sidecar.database
        self.mark = "tenant-" + secrets.token_hex(6)
        self.operator = operator = sidecar.operator.create_organization(self.mark, self.mark)
        self.path = ORG.format(org=self.mark)
        self.callers = {"nobody": Admin(sidecar.port, None, self.mark), "operator": operator}
        self.ids = {}
        for role in ROLES:
            made = operator.post(f"{self.path}/members", email=f"{role}@{self.mark}.com", role=role)
            self.callers[role] = Admin(sidecar.port, made.expect(201).data["token"])
            self.ids[role] = made.data["id"]
        self.ids["key"] = operator.post(f"{self.path}/keys").data["id"]
        self.ids["domain"] = operator.prove(f"{self.mark}.com", stack.dns)
        self.ids["pattern"] = operator.add_pattern(f"https://{self.mark}.com/cb").data["id"]
        self.ids["grant"] = operator.grant(f"{self.mark}://done").data["id"]
        self.ids["challenge"] = operator.start_challenge(f"{self.mark}.net").data["challenge_id"]
        set_mode(operator, self.ids["domain"], "automatic_suggestion")
        self.ids["request"] = sign_up(operator, f"asks@{self.mark}.com")["request"]["id"]
        self.ids["invitation"] = operator.post(INVITATIONS, email=f"a@{self.mark}.com").data["id"]
        self.ids["connection"] = operator.post(CONNECTIONS, name=self.mark).data["id"]
        operator.call("PUT", f"{OWN}/profile", {"legal_name": self.mark}).expect(200)
        domain = f"{DOMAINS}/{self.ids['domain']}"
        for image in f"{domain}/logo", f"{domain}/icon", f"{OWN}/profile/logo":
            operator.upload(image, PNG + self.mark.encode()).expect(201)

    def published(self, admin, domain):
        challenge = admin.start_challenge(domain).data
        self.stack.dns.publish(challenge["record_name"], challenge["record_value"])
        return challenge["challenge_id"]

    def prepare(self, record):
        if record == "published":
            self.ids[record] = self.published(self.operator, f"{self.mark}.org")
        elif record == "mailed":
            self.ids[record] = self.operator.ask_for_code(f"{self.mark}.org").data["challenge_id"]
            self.ids["code"] = self.stack.mail.await_code(f"admin@{self.mark}.org")
        elif record == "batch":
            self.ids[record] = f"batch_{self.mark}"
            mark_batch = "UPDATE organizations SET rollout_batch = ? WHERE id = ?"
            query(self.database, mark_batch, self.ids[record], self.mark)
        elif record == "lost_domain":
            self.ids[record] = self.ids["domain"]
            rival = self.operator.create_organization()
            challenge = self.published(rival, f"{self.mark}.com")
            rival.verify(challenge, acknowledge_takeover=True).expect(200)
        elif record == "linked_member":
            self.ids[record] = self.ids["member"]
            links = f"{self.path}/members/{self.ids[record]}/console-links"
            self.ids["link"] = self.operator.post(links).data["id"]
        elif record in ("edge", "refusal"):
            edge = ScriptedEdge(self.stack.redis.client(), self.sidecar, self.mark)
            edge.report([], [refusal(self.mark, f"https://{self.mark}.org/")])
            self.ids["edge"] = edge.id
            self.ids["refusal"] = self.operator.get(f"{OWN}/refusals").data["refusals"][0]["id"]
        elif record == "webhook":
            self.ids[record] = self.operator.post("/v1/webhooks", url=self.receiver).data["id"]
        return self

    @property
    def receiver(self):
        return f"http://{self.stack.backend.address}/{self.mark}"

    def attempt(self, caller, route, org=None):
        """`caller` uses the route on this tenant's records."""
        case = CASES[route]
        values = {"id": self.ids.get(case.record), "mark": self.mark, "receiver": self.receiver}
        values["code"] = self.ids.get("code")
        values["link"] = self.ids.get("link")
        values["domain"] = f"{self.mark}.com"
        method, path = route.format(org=org or self.mark, **values).split()
        if case.file:
            return caller.upload(path, case.file)
        body = {
            name: value.format(**values) if isinstance(value, str) else value
            for name, value in case.body.items()
        }
        return caller.call(method, path, body or None)

    def state(self):
        paths = [f"{self.path}/members", f"{self.path}/keys", DOMAINS, PATTERNS, OWN_GRANTS]
        paths += [SETTINGS, INVITATIONS, REQUESTS, CONNECTIONS]
        paths += [f"{OWN}/profile", f"{OWN}/events"]
        return [self.operator.get(path).expect(200).data for path in paths]


@pytest.fixture(scope="module")
def sidecar(module_stack):
    sidecar = module_stack.sidecar({"allow_email_codes": True, **module_stack.mail.settings})
    wait_until(lambda: request(sidecar.port, "/readyz").status == 200)
    return sidecar


@pytest.fixture(scope="module")
def stranger(sidecar, module_stack):
    return Tenant(sidecar, module_stack)


def test_every_route_has_a_case(sidecar):
    paths = request(sidecar.port, DOCUMENT).json["paths"]
    routes = {f"{method.upper()} {path}" for path in paths for method in paths[path]}
    assert routes == set(CASES) | SESSION_ROUTES


def test_a_session_is_refused_wherever_its_token_is_or_its_csrf_token_is_missing(sidecar, stranger):
    browsers = {x: sign_in(sidecar.port, token=stranger.callers[x].token) for x in READERS}
    before = stranger.state()
    for route, case in CASES.items():
        for name in set(READERS) - set(case.allowed):
            assert stranger.attempt(browsers[name], route).reason.endswith("_only"), (name, route)
        if case.allowed != ANYONE:
            forged = replace(browsers["operator"], organization=stranger.mark, csrf_token=None)
            assert stranger.attempt(forged, route).reason == "missing_csrf_token", route
    assert stranger.state() == before


@pytest.mark.parametrize("route", CASES)
def test_a_route_serves_those_it_is_for_and_refuses_the_rest(sidecar, module_stack, route):
    case = CASES[route]
    tenant = Tenant(sidecar, module_stack).prepare(case.record)
    before = tenant.state()
    for name in set(ANYONE) - set(case.allowed):
        response = tenant.attempt(tenant.callers[name], route)
        right = (401, "UNAUTHORIZED") if name == "nobody" else (403, "FORBIDDEN")
        assert (response.status, response.code) == right, name
    assert tenant.state() == before

    for name in case.allowed:
        if name != case.allowed[0] and case.allowed in (ADMINS, OWNERS):
            tenant = Tenant(sidecar, module_stack).prepare(case.record)
        assert tenant.attempt(tenant.callers[name], route).status in (200, 201), name
        if name in ("nobody", "member", "admin") and case.allowed != ADMINS:
            assert tenant.state() == before, name


@pytest.mark.parametrize("route", [route for route in CASES if CASES[route].allowed != ANYONE])
def test_another_organization_learns_and_changes_nothing(sidecar, module_stack, stranger, route):
    case = CASES[route]
    tenant = Tenant(sidecar, module_stack).prepare(case.record)
    before = tenant.state()
    owner = stranger.callers["owner"]
    assert tenant.attempt(owner.acting_for(tenant.mark), route).code == "FORBIDDEN"

    response = tenant.attempt(owner, route)
    if case.allowed == OPERATOR:
        assert response.code == "FORBIDDEN"
    elif case.record:
        assert response.status == 404 and response.code != "NOT_FOUND"
    else:
        assert response.status in (200, 201)
        for text in [tenant.mark, *tenant.ids.values()]:
            assert text.encode() not in response.body
    if "{org}" in route and case.record:
        assert tenant.attempt(stranger.operator, route, org=stranger.mark).status == 404
    assert tenant.state() == before
