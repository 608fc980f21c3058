"""The audit log: every change, and who made it."""

import re
import time
from dataclasses import replace

import pytest

from images import PNG
from stack import wait_until
from stack.admin import CHALLENGES, CHECKS, DOMAIN_CHECKS, DOMAINS, PATTERN_CHECKS, PATTERNS
from stack.admin import GRANT_CHECKS, GRANTS
from stack.console import SESSION, SignedIn, secret_of, sign_in
from stack.database import query as run_sql
from stack.enrollment import CONNECTIONS, ENROLLMENTS, INVITATIONS, REQUESTS, ROUTES, SETTINGS
from stack.feedback import ScriptedEdge, refusal
from stack.webhooks import WEBHOOKS

pytestmark = pytest.mark.both_databases

EVENTS = "/v1/auth/orgs/events"
ACME = "/v1/orgs/org_acme"
DAY = 24 * 3600 * 1000


@pytest.fixture
def sidecar(stack):
    return stack.sidecar({"allow_email_codes": True, **stack.mail.settings})


def add_owner(operator, organization):
    fields = {"email": "ada@example.com", "role": "owner"}
    member = operator.post(f"/v1/orgs/{organization}/members", **fields).expect(201).data
    return replace(operator, token=member["token"]), member["id"]


def events(caller, target=EVENTS):
    return caller.get(f"{target}?limit=100").expect(200).data["events"]


class Walk:
    """Makes changes, and checks that each adds just the events that it should."""

    def __init__(self, operator):
        self.operator = operator
        self.requests = []

    def change(self, caller, actor, actions, method, target, file=None, **fields):
        before = len(events(self.operator, "/v1/events"))
        if file:
            response = caller.upload(target, file)
        else:
            response = caller.call(method, target, fields or None)
        assert response.status < 300, response
        added = events(self.operator, "/v1/events")[::-1][before:]
        assert [(each["actor"], each["action"]) for each in added] == [
            (actor, action) for action in actions.split()
        ]
        self.requests.append(f"{method} {target}")
        return response.data

    def missed_routes(self):
        return [
            f"{method.upper()} {path}"
            for path, methods in self.operator.get("/openapi.json").json["paths"].items()
            for method in methods.keys() & {"post", "put", "patch", "delete"}
            if not any(
                re.fullmatch(f"{method.upper()} {re.sub('{.*?}', '[^/]+', path)}", request)
                for request in self.requests
            )
        ]


def walk_enrollment(by_operator, by_owner, domain):
    by_owner("enrollment_settings.updated", "PATCH", SETTINGS, default_role="admin")
    by_owner("domain.updated", "PATCH", domain, enrollment_mode="automatic_suggestion")
    for kind, path in (("invitation", INVITATIONS), ("membership_request", REQUESTS)):
        for verb, actions in (
            ("approve", f"{kind}.approved member.created"),
            ("reject", f"{kind}.rejected"),
            ("revoke", f"{kind}.revoked"),
        ):
            email = f"{verb}.{kind}@acme.co"
            if kind == "invitation":
                made = by_owner("invitation.created", "POST", path, email=email)
            else:
                made = by_operator(f"{kind}.created", "POST", ENROLLMENTS, email=email)["request"]
            by_owner(actions, "POST", f"{path}/{made['id']}/{verb}")
        by_owner(f"{kind}.deleted", "DELETE", f"{path}/{made['id']}")


def walk_connections(by_operator, by_owner):
    made = by_owner("connection.created", "POST", CONNECTIONS, name="Staff")
    connection = f"{CONNECTIONS}/{made['id']}"
    by_owner("connection.updated domain.updated", "PATCH", connection, domains=["acme.co"])
    by_operator("", "POST", ROUTES, identifier="ada@acme.co")
    by_owner("connection.deleted domain.updated", "DELETE", connection)


def walk_console(walk, by_operator, member):
    links = f"{ACME}/members/{member}/console-links"
    withdrawn, link = (by_operator("console_link.created", "POST", links) for _ in range(2))
    by_operator("console_link.deleted", "DELETE", f"{links}/{withdrawn['id']}")
    page = SignedIn(walk.operator.port, None, csrf_token="-")
    secret = secret_of(link["url"])
    walk.change(page, member, "console_session.created", "POST", SESSION, link=secret)
    assert events(walk.operator, "/v1/events")[0]["details"] == {"link_id": link["id"]}
    browser = sign_in(walk.operator.port, token=walk.operator.token)
    walk.change(browser, "operator", "console_session.deleted", "DELETE", SESSION)


def test_every_route_that_changes_something_records_who_did(stack, sidecar):
    operator = sidecar.operator
    walk = Walk(operator)

    def by_operator(*request, **fields):
        return walk.change(operator, "operator", *request, **fields)

    def by_owner(*request, **fields):
        return walk.change(owner, member["id"], *request, **fields)

    hook = by_operator("webhook.created", "POST", WEBHOOKS, url=stack.webhook_receiver().url)
    by_operator("webhook.deleted", "DELETE", f"{WEBHOOKS}/{hook['id']}")
    by_operator("", "POST", GRANT_CHECKS, pattern="tool://done", everyone=True)
    grant = by_operator("grant.created", "POST", GRANTS, pattern="tool://done", everyone=True)
    by_operator("grant.deleted", "DELETE", f"{GRANTS}/{grant['id']}")
    by_operator("organization.created", "POST", "/v1/orgs", id="org_acme", name="Acme")
    by_operator("organization.renamed", "PATCH", ACME, name="Acme Inc")
    by_operator("organization.enforcement_changed", "PATCH", ACME, enforcement="report")
    by_operator("", "POST", "/v1/rollout/enforce")
    run_sql(sidecar.database, "UPDATE organizations SET rollout_batch = 'batch_1'")
    by_operator("organization.enforcement_changed rollout.reverted", "POST", "/v1/rollout/revert")
    key = by_operator("key.created", "POST", f"{ACME}/keys")
    by_operator("key.deleted", "DELETE", f"{ACME}/keys/{key['id']}")
    spare = by_operator("key.created", "POST", f"{ACME}/keys")
    by_operator("key.deleted", "DELETE", f"/v1/keys/{spare['id']}")
    member = by_operator("member.created", "POST", f"{ACME}/members", email="a@b.co", role="admin")
    membership = f"{ACME}/members/{member['id']}"
    by_operator("member.updated", "PATCH", membership, role="owner")
    token = by_operator("member.token_issued", "POST", f"{membership}/token")["token"]
    owner = replace(operator, token=token)

    guest = by_operator("member.created", "POST", f"{ACME}/members", email="c@b.co", role="owner")
    by_owner("member.deleted", "DELETE", f"/v1/auth/orgs/members/{guest['id']}")
    by_owner("profile.updated", "PUT", "/v1/auth/orgs/profile", legal_name="Acme Ltd")
    challenge = by_owner("challenge.created", "POST", f"{CHALLENGES}/dns", apex_domain="acme.co")
    stack.dns.publish(challenge["record_name"], challenge["record_value"])
    proof = {"challenge_id": challenge["challenge_id"]}
    domain_id = by_owner("domain.created", "POST", f"{CHALLENGES}/dns/verify", **proof)["domain_id"]
    domain = f"{DOMAINS}/{domain_id}"
    by_owner("domain.updated", "PATCH", domain, patterns_required=True)
    by_owner("domain.updated", "PUT", f"{domain}/brand", locale="de")
    for image in f"{domain}/logo", f"{domain}/icon":
        by_owner("domain.updated", "POST", image, file=PNG)
        by_owner("domain.updated", "DELETE", image)
    by_owner("profile.logo_changed", "POST", "/v1/auth/orgs/profile/logo", file=PNG)
    by_owner("profile.logo_deleted", "DELETE", "/v1/auth/orgs/profile/logo")
    pattern = by_owner("pattern.created", "POST", PATTERNS, pattern="https://acme.co/cb")
    by_owner("pattern.deleted", "DELETE", f"{PATTERNS}/{pattern['id']}")
    ScriptedEdge(stack.redis.client(), sidecar).report([], [refusal("org_acme", "https://a.com/")])
    (refused,) = owner.get("/v1/auth/orgs/refusals").data["refusals"]
    by_owner("refusal.dismissed", "DELETE", f"/v1/auth/orgs/refusals/{refused['id']}")
    by_operator("edge.forgotten", "DELETE", "/v1/edges/edge-1")
    walk_enrollment(by_operator, by_owner, domain)
    walk_connections(by_operator, by_owner)
    walk_console(walk, by_operator, member["id"])
    by_owner("", "POST", DOMAIN_CHECKS, apex_domain="acme.org")
    by_owner("", "POST", PATTERN_CHECKS, pattern="https://acme.co/new")
    by_owner("", "POST", CHECKS, redirect_url="https://acme.co/")
    by_owner("", "POST", f"{domain}/verify")
    again = by_owner("challenge.regenerated", "POST", f"{domain}/regenerate")
    pending = f"{CHALLENGES}/{again['challenge_id']}"
    again = by_owner("challenge.regenerated", "POST", f"{pending}/regenerate")
    by_owner("challenge.deleted", "DELETE", f"{CHALLENGES}/{again['challenge_id']}")

    mailed = by_owner("challenge.created", "POST", f"{CHALLENGES}/email", apex_domain="acme.io")
    answer = f"{CHALLENGES}/{mailed['challenge_id']}/answer"
    by_owner("domain.created", "POST", answer, code=stack.mail.await_code("admin@acme.io"))
    by_owner("challenge.deleted", "DELETE", f"{CHALLENGES}/{mailed['challenge_id']}")
    owner.delete(f"{DOMAINS}/{owner.get(DOMAINS).data['domains'][-1]['id']}").expect(200)

    rival = operator.create_organization("org_rival")
    claim = rival.start_challenge("acme.co").expect(201).data
    stack.dns.publish(claim["record_name"], claim["record_value"])
    rival.verify(claim["challenge_id"], acknowledge_takeover=True).expect(200)
    reversal = f"{ACME}/domains/{domain_id}/reverse-takeover"
    by_operator("domain.updated domain.updated", "POST", reversal)

    by_owner("domain.deleted", "DELETE", domain)
    by_operator("member.token_revoked", "DELETE", f"{membership}/token")
    by_operator("member.deleted", "DELETE", membership)
    by_operator("organization.deleted", "DELETE", ACME)

    assert walk.missed_routes() == []
    log = str(events(operator, "/v1/events"))
    secrets = [hook["secret"], key["key"], member["token"], token, challenge["record_value"]]
    assert [secret for secret in secrets if secret in log] == []


def test_an_import_is_recorded_and_a_dry_run_is_not(sidecar):
    (sidecar.folder / "in.csv").write_text("organization_id,domain\norg_acme,acme.co\n")
    sidecar.run("import", "--dry-run", "in.csv", check=True)
    assert events(sidecar.operator, "/v1/events") == []
    sidecar.run("import", "in.csv", check=True)
    newest = events(sidecar.operator.acting_for("org_acme"))[0]
    assert (newest["actor"], newest["action"]) == ("import", "organization.imported")


def test_pages_run_from_the_newest_and_hold_one_organization(sidecar):
    acme = sidecar.operator.create_organization("org_acme")
    keys = [acme.post(f"{ACME}/keys").data["id"] for _ in range(4)]
    sidecar.operator.create_organization("org_rival").create_key()

    subjects, query = [], "limit=2"
    while query:
        page = acme.get(f"{EVENTS}?{query}").expect(200).data
        subjects += [event["subject"] for event in page["events"]]
        query = page["next_cursor"] and f"limit=2&cursor={page['next_cursor']}"
    assert subjects == [*reversed(keys), "org_acme"]


def test_a_new_organization_with_an_old_id_does_not_inherit_its_log(sidecar):
    operator = sidecar.operator
    operator.create_organization("org_acme").create_key()
    operator.delete(ACME).expect(200)
    operator.create_organization("org_acme")
    owner, _ = add_owner(operator, "org_acme")
    assert [each["action"] for each in events(owner)] == ["member.created", "organization.created"]
    assert len(events(operator, "/v1/events")) == 5


def test_entries_are_kept_for_ever_unless_a_retention_is_set(sidecar):
    sidecar.operator.create_organization("org_acme")
    database, now = sidecar.settings["database"], int(time.time() * 1000)
    ages_in_days = [31] * 1200 + [29]
    rows = ", ".join(
        f"('evt_00{number:024x}', 'operator', 'key.created', '{days}', '{{}}', {now - days * DAY})"
        for number, days in enumerate(ages_in_days)
    )
    columns = "id, actor, action, subject, details, created_at"
    run_sql(database, f"INSERT INTO events ({columns}) VALUES {rows}")

    def subjects():
        return [row[0] for row in run_sql(database, "SELECT subject FROM events ORDER BY id")]

    sidecar.stop()
    sidecar.start()
    sidecar.stop()
    assert len(subjects()) == 1202
    sidecar.settings["audit_retention"] = "30d"
    sidecar.start()
    wait_until(lambda: "31" not in subjects())
    assert subjects() == ["29", "org_acme"]


def test_a_retention_in_minutes_is_taken_for_a_slip(stack):
    result = stack.sidecar({"audit_retention": "6m"}, start=False).run("serve")
    assert result.returncode != 0 and "audit_retention: write a duration from 1d" in result.stderr
