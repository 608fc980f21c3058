"""What happens to a challenge while its owner is away, and what its domain then shows."""

import threading
import time
from collections import Counter
from datetime import datetime
from itertools import count

import pytest

from stack import Admin, request, wait_until
from stack.admin import CHALLENGES, DOMAINS
from stack.database import query
from stack.waiting import DEADLINE_SECONDS
from test_stored_databases import OWNER_TOKEN, STORED, load

pytestmark = pytest.mark.both_databases

MINUTE = 60_000
CONSOLE = "https://admin.example/guard"
RECORD = ("record_name", "record_host", "record_value")
AUTOMATIC = {"enrollment_mode": "automatic_invitation"}
numbers = count(1)


@pytest.fixture(scope="module")
def sidecar(module_stack):
    settings = {"allow_email_codes": True, "console.url": CONSOLE, "dns.timeout": "60s"}
    return module_stack.sidecar(settings | module_stack.mail.settings)


@pytest.fixture
def name():
    return f"pending-{next(numbers)}.com"


def start(owner, name, dns=None, **fields):
    challenge = owner.start_challenge(name, **fields).expect(201).data
    if dns:
        dns.publish(challenge["record_name"], challenge["record_value"])
    return challenge


def regenerate(owner, challenge):
    return owner.post(f"{CHALLENGES}/{challenge['challenge_id']}/regenerate")


def stored(sidecar, challenge, column):
    sql = f"SELECT {column} FROM challenges WHERE id = ?"
    return query(sidecar.database, sql, challenge["challenge_id"])[0][0]


def bring_on_a_look(sidecar, challenge, age=0):
    """Waits until the sidecar has taken it up, and returns the time of the next."""
    sql = "UPDATE challenges SET next_look_at = 1, created_at = created_at - ? WHERE id = ?"
    query(sidecar.database, sql, age, challenge["challenge_id"])
    wait_until(lambda: stored(sidecar, challenge, "next_look_at") != 1, "a look")
    return stored(sidecar, challenge, "next_look_at")


def looks_made(sidecar):
    lines = request(sidecar.port, "/metrics").body.decode().splitlines()
    prefix = "redirect_guard_sidecar_challenge_looks_total"
    return sum(float(line.split()[-1]) for line in lines if line.startswith(prefix))


def domains(owner):
    return {each["apex_domain"]: each for each in owner.get(DOMAINS).expect(200).data["domains"]}


def add_member(owner, role):
    address = f"{role}-{next(numbers)}@example.com"
    path = f"/v1/orgs/{owner.organization}/members"
    token = owner.post(path, email=address, role=role).expect(201).data["token"]
    return address, Admin(owner.port, token, owner.organization)


def test_a_challenge_completes_by_itself_and_one_verify_still_succeeds(sidecar, owner, dns, name):
    challenge = start(owner, name, dns, **AUTOMATIC)
    bring_on_a_look(sidecar, challenge)
    domain = wait_until(lambda: domains(owner).get(name), "the domain")
    assert domain["enrollment_mode"] == "automatic_invitation"
    assert owner.check(f"https://{name}/")["permitted"]
    assert stored(sidecar, challenge, "next_look_at") is None

    regenerate(owner, challenge).expect(404)
    assert owner.verify(challenge["challenge_id"]).expect(200).data["domain_id"] == domain["id"]
    owner.verify(challenge["challenge_id"]).expect(404)
    events = owner.get("/v1/auth/orgs/events").data["events"]
    (event,) = [each for each in events if each["action"].startswith("domain.")]
    assert (event["actor"], event["action"]) == ("auto_verify", "domain.created")
    assert event["details"]["enrollment_mode"] == "automatic_invitation"


def test_looks_come_every_minute_and_then_less_often_until_it_expires(sidecar, owner, name):
    challenge = start(owner, name)
    assert stored(sidecar, challenge, "next_look_at - created_at") == MINUTE
    for older, minutes in (0, 1), (100 * MINUTE, 10), (5000 * MINUTE, 60):
        before = time.time() * 1000
        wait = bring_on_a_look(sidecar, challenge, older) - minutes * MINUTE
        assert before - 1 <= wait <= time.time() * 1000 + MINUTE
    sql = "UPDATE challenges SET expires_at = ? WHERE name = ?"
    query(sidecar.database, sql, int(time.time() * 1000) + 30 * MINUTE, name)
    assert bring_on_a_look(sidecar, challenge) is None


@pytest.mark.parametrize("event", ["a rival verifies", "regenerated", "cancelled"])
def test_a_look_yields_to_what_happens_while_dns_answers(sidecar, owner, dns, name, event):
    rival = sidecar.operator.create_organization()
    rivals, challenge = start(rival, name, dns), start(owner, name, dns)
    asked, released, first = threading.Event(), threading.Event(), {}

    def hold_the_first(question):
        if first.setdefault("id", question.header.id) == question.header.id:
            asked.set()
            released.wait(DEADLINE_SECONDS)
        return dns.resolve(question)

    dns.script(challenge["record_name"], hold_the_first)
    query(sidecar.database, "UPDATE challenges SET next_look_at = NULL")
    bring_on_a_look(sidecar, challenge)
    assert asked.wait(DEADLINE_SECONDS)
    looks = looks_made(sidecar)
    if event == "regenerated":
        regenerate(owner, challenge).expect(201)
    elif event == "cancelled":
        owner.delete(f"{CHALLENGES}/{challenge['challenge_id']}").expect(200)
    else:
        rival.verify(rivals["challenge_id"]).expect(200)
    released.set()
    wait_until(lambda: looks_made(sidecar) > looks, "the look to end")
    assert domains(owner) == {}


def test_a_takeover_or_an_expired_challenge_is_not_even_looked_up(sidecar, owner, dns, name):
    holder = sidecar.operator.create_organization()
    holder.prove(name, dns)
    contested, late, free = (start(owner, f"{each}{name}", dns) for each in ("", "late-", "free-"))
    query(sidecar.database, "UPDATE challenges SET expires_at = 2 WHERE name = ?", f"late-{name}")
    dns.queries.clear()
    assert bring_on_a_look(sidecar, contested) and not bring_on_a_look(sidecar, late)
    bring_on_a_look(sidecar, free)
    assert list(wait_until(lambda: domains(owner), "a domain")) == [f"free-{name}"]
    assert not {contested["record_name"], late["record_name"]} & {each for _, each in dns.queries}
    assert domains(holder)[name]["status"] == "active"


def test_sidecars_share_the_looks_and_bound_them_and_a_stop_abandons_them(stack):
    first = stack.sidecar({"dns.resolvers": [stack.dns.doh_url], "dns.timeout": "60s"})
    owner = first.operator.create_organization()
    for number in range(70):
        start(owner, f"d{number}.com")
    released = threading.Event()
    stack.dns.script("*", lambda question: released.wait(60) and stack.dns.resolve(question))
    try:
        query(first.database, "UPDATE challenges SET next_look_at = 1")
        stack.sidecar(first.shared_settings)
        wait_until(lambda: len(stack.dns.queries) >= 64, "both sidecars to be busy")
        first.stop()
        assert len(query(first.database, "SELECT id FROM challenges WHERE next_look_at = 1")) == 6
    finally:
        released.set()
    wait_until(lambda: len(stack.dns.queries) >= 70, "the other looks")
    assert Counter(Counter(each for _, each in stack.dns.queries).values()) == {1: 70}


def test_an_upgrade_takes_up_pending_challenges_and_dates_the_domains(stack):
    sidecar = stack.sidecar(start=False)
    database = load(STORED[6], sidecar.database)
    query(database, "DELETE FROM webhook_endpoints")
    query(database, "UPDATE challenges SET expires_at = ?", int(time.time() * 1000) + 60 * MINUTE)
    query(database, "UPDATE challenges SET created_at = 1")
    query(database, "UPDATE domains SET verified_at = 1000, next_check_at = NULL")
    ((token,),) = query(database, "SELECT token FROM challenges WHERE name = 'pending.com'")
    stack.dns.publish(
        "_redirect-guard-verification.pending.com", f"redirect-guard-verification={token}"
    )
    ((held,),) = query(database, "SELECT id FROM domains WHERE name = 'acme.co'")
    change = "INSERT INTO events VALUES ('evt_0', 'x', 'x', 'x', 'domain.updated', ?, '{}', ?)"
    query(database, change, held, 1_797_900_000_000)
    sidecar.start()
    owner = Admin(sidecar.port, OWNER_TOKEN, "org_acme")
    wait_until(lambda: "pending.com" in domains(owner), "the pending challenge to complete")
    old = domains(owner)["acme.co"]
    times = [datetime.fromisoformat(old[each]).timestamp() for each in ("created_at", "updated_at")]
    assert times == [1_797_848_795, 1_797_900_000]


def test_a_regenerated_challenge_keeps_its_mode_and_not_its_token(sidecar, owner, dns, name):
    old = start(owner, name, dns)
    assert old["enrollment_mode"] is None
    assert start(owner, name, **AUTOMATIC) == start(owner, name) == old | AUTOMATIC
    regenerate(add_member(owner, "admin")[1], old).expect(403)
    regenerate(sidecar.operator.create_organization(), old).expect(404)
    new = regenerate(owner, old).expect(201).data
    assert owner.get(CHALLENGES).data["challenges"] == [new]
    owner.verify(old["challenge_id"]).expect(404)
    assert owner.verify(new["challenge_id"]).expect(409).error["details"]["reason"] == "old_token"
    dns.publish(new["record_name"], new["record_value"])
    owner.verify(new["challenge_id"]).expect(200)
    assert domains(owner)[name]["enrollment_mode"] == "automatic_invitation"
    owner.prove(name, dns)
    assert domains(owner)[name]["enrollment_mode"] == "automatic_invitation"


def test_an_unknown_mode_starts_nothing(owner, name):
    for begin in owner.start_challenge, owner.ask_for_code:
        details = begin(name, enrollment_mode="open").expect(400).error["details"]
        assert details == {"reason": "unknown_mode", "field": "enrollment_mode"}
    assert owner.get(CHALLENGES).data["challenges"] == []


def test_an_email_challenge_takes_a_mode_and_links_to_its_page(module_stack, owner, name):
    challenge = owner.ask_for_code(name, **AUTOMATIC).expect(201).data["challenge_id"]
    text = module_stack.mail.await_mail(f"admin@{name}").message.get_content()
    assert f"{CONSOLE}/console/#/email-codes/{challenge}" in text.split()
    owner.ask_for_code(name).expect(201)
    owner.answer(challenge, module_stack.mail.await_code(f"admin@{name}", 2)).expect(200)
    assert domains(owner)[name]["enrollment_mode"] == "automatic_invitation"


def test_only_an_owner_sees_the_record_and_only_while_it_counts(module_stack, sidecar, owner, name):
    address, as_owner = add_member(owner, "owner")
    challenge = start(owner, name, module_stack.dns)
    domain = owner.verify(challenge["challenge_id"]).expect(200).data["domain_id"]

    def shown(caller):
        one = caller.get(f"{DOMAINS}/{domain}").expect(200).data
        assert one == domains(caller)[name]
        return [one[field] for field in RECORD]

    assert shown(as_owner) == [challenge[field] for field in RECORD]
    assert shown(add_member(owner, "admin")[1]) == [None] * 3
    rival = sidecar.operator.create_organization()
    taking = start(rival, name, module_stack.dns)
    rival.verify(taking["challenge_id"], acknowledge_takeover=True).expect(200)
    assert shown(as_owner) == [None] * 3
    text = module_stack.mail.await_mail(address).message.get_content()
    assert f"{CONSOLE}/console/#/domains/{domain}" in text.split()


def test_a_change_is_an_update_and_a_check_that_changes_nothing_is_not(sidecar, owner, dns, name):
    path = f"{DOMAINS}/{owner.prove(name, dns)}"
    new = owner.get(path).data
    assert new["created_at"] == new["updated_at"] >= new["verified_at"]

    def is_update(action):
        sql = "UPDATE domains SET created_at = 1000, updated_at = 2000 WHERE name = ?"
        query(sidecar.database, sql, name)
        domain = action()
        assert domain["created_at"] == "1970-01-01T00:00:01Z"
        return domain["updated_at"] != "1970-01-01T00:00:02Z"

    def recheck():
        query(sidecar.database, "UPDATE domains SET next_check_at = 1 WHERE name = ?", name)
        wait_until(lambda: owner.get(path).data["next_check_at"] > new["created_at"], "a recheck")
        return owner.get(path).data

    assert not is_update(recheck)
    assert not is_update(lambda: owner.post(f"{path}/verify").data)
    for setting in {"patterns_required": True}, AUTOMATIC:
        assert is_update(lambda: owner.call("PATCH", path, setting).data)
        assert not is_update(lambda: owner.call("PATCH", path, setting).data)

    dns.withdraw(new["record_name"])
    assert not is_update(lambda: owner.post(f"{path}/verify").data)
    assert owner.get(path).data["failed_check"] == "missing"
    assert is_update(recheck)
    dns.publish(new["record_name"], new["record_value"])
    assert recheck()["failed_check"] is None
