"""Codes sent through a real mail server: how hard they are to guess, and how little they unlock."""

import re
import secrets
import time
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime

import pytest

from edge import NOT_VERIFIED, PROXY, ask, await_outcome, outcome, start_edge
from stack import request, wait_until
from stack.admin import CHALLENGES, DOMAINS
from stack.database import query, table_names
from stack.enrollment import CONNECTIONS, route, set_mode, sign_up

pytestmark = pytest.mark.both_databases

SERVER = f"location / {{ redirect_guard on; redirect_guard_org $http_x_org; {PROXY} }}"
CODES_ON = {"allow_email_codes": True}
MINUTE, DAY = 60_000, 86_400_000


@pytest.fixture(scope="module")
def sidecar(module_stack):
    return module_stack.sidecar(module_stack.mail.settings | CODES_ON | {"recheck.interval": "1s"})


@pytest.fixture
def mail(module_stack):
    return module_stack.mail


@pytest.fixture
def acme(sidecar):
    return sidecar.operator.create_organization()


@pytest.fixture
def rival(sidecar):
    return sidecar.operator.create_organization()


def new_name():
    return f"d{secrets.token_hex(6)}.com"


@pytest.fixture
def name():
    return new_name()


def start(owner, name, mail, number=1):
    """The challenge's ID and its code."""
    challenge = owner.ask_for_code(name).expect(201).data
    return challenge["challenge_id"], mail.await_code(f"admin@{name}", number)


def other_than(code):
    return f"{(int(code) + 1) % 10**6:06}"


def shown(owner, domain_id):
    return owner.get(f"{DOMAINS}/{domain_id}").expect(200).data


def test_a_code_goes_to_the_chosen_address_and_works_once(acme, name, mail):
    challenge = acme.ask_for_code(f"www.{name}", affiliation_email_address=f"IT@{name.upper()}")
    challenge_id = challenge.expect(201).data["challenge_id"]
    code = mail.await_code(f"it@{name}")
    domain = shown(acme, acme.answer(challenge_id, f" {code} ").expect(200).data["domain_id"])
    assert (domain["apex_domain"], domain["verified_via"]) == (name, "email")
    assert acme.get(f"{CHALLENGES}/{challenge_id}").data["status"] == "verified"
    acme.answer(challenge_id, code).expect(404)
    acme.delete(f"{DOMAINS}/{domain['id']}").expect(200)
    acme.answer(challenge_id, code).expect(404)


@pytest.mark.parametrize(
    "address",
    ["a@notacme.co", "a@acme.co.example.org", "a@eu.acme.co", "a%example.org@acme.co",
     "example.org!a@acme.co", "a@example.org,b@acme.co", '"a@example.org"@acme.co',
     "a@example.org\r\nTo: b@acme.co", ""],
)
def test_the_address_must_be_a_plain_one_at_the_domain(acme, address):
    refusal = acme.ask_for_code("acme.co", affiliation_email_address=address).expect(400)
    assert refusal.error["details"]["field"] == "affiliation_email_address"


@pytest.mark.parametrize("entry", ["gmail.com", "mail.Gmail.com", "co.uk"])
def test_a_name_that_is_everyones_gets_no_code(acme, entry):
    assert acme.ask_for_code(entry).expect(400).code == "APEX_INVALID"


def test_codes_need_their_setting_and_a_mail_server(stack):
    sidecar = stack.sidecar(stack.mail.settings)
    acme = sidecar.operator.create_organization()
    assert acme.ask_for_code("acme.co").expect(403).reason == "email_codes_disabled"
    sidecar.settings |= CODES_ON | {"email.smtp": None}
    sidecar.restart()
    assert acme.ask_for_code("acme.co").expect(403).reason == "no_mail_server"


def test_a_code_lasts_for_ten_minutes(sidecar, acme, name, mail):
    before = time.time()
    challenge_id, code = start(acme, name, mail)
    path = f"{CHALLENGES}/{challenge_id}"
    expiry = datetime.fromisoformat(acme.get(path).data["expires_at"]).timestamp()
    assert before - 1 <= expiry - 600 <= time.time()
    age = "UPDATE email_challenges SET expires_at = expires_at - ? WHERE id = ?"
    query(sidecar.database, age, 10 * MINUTE, challenge_id)
    assert acme.answer(challenge_id, code).expect(400).reason == "challenge_expired"
    assert acme.get(path).data["status"] == "expired"


def test_the_fifth_try_counts_and_a_malformed_one_does_not(acme, name, mail):
    challenge_id, code = start(acme, name, mail)
    for malformed in "", "12345", "1234567", "12345x":
        assert acme.answer(challenge_id, malformed).code == "INVALID_REQUEST_BODY"
    for _ in range(4):
        assert acme.answer(challenge_id, other_than(code)).code == "CODE_INCORRECT"
    acme.answer(challenge_id, code).expect(200)


def test_guesses_sent_at_once_get_five_tries_between_them(acme, name, mail):
    challenge_id, code = start(acme, name, mail)
    with ThreadPoolExecutor(12) as pool:
        answers = pool.map(lambda _: acme.answer(challenge_id, other_than(code)).reason, range(12))
    assert sorted(answers) == ["too_many_tries"] * 7 + ["wrong_code"] * 5
    assert acme.answer(challenge_id, code).expect(400).reason == "too_many_tries"


def test_starting_again_voids_the_old_code(acme, name, mail):
    (_, old), (challenge_id, new) = start(acme, name, mail), start(acme, name, mail, 2)
    if old != new:
        assert acme.answer(challenge_id, old).code == "CODE_INCORRECT"
    acme.answer(challenge_id, new).expect(200)


def test_a_challenge_is_its_own_organizations(acme, rival, name, mail):
    challenge_id, code = start(acme, name, mail)
    assert rival.answer(challenge_id, code).code == "CHALLENGE_NOT_FOUND"
    assert acme.verify(challenge_id).code == "CHALLENGE_NOT_FOUND"


def test_neither_cancelling_nor_a_restart_buys_a_sixth_code(stack):
    sidecar = stack.sidecar(stack.mail.settings | CODES_ON)
    acme = sidecar.operator.create_organization()
    for _ in range(5):
        challenge_id = acme.ask_for_code("acme.co").expect(201).data["challenge_id"]
        acme.delete(f"{CHALLENGES}/{challenge_id}").expect(200)
    sidecar.restart()
    refusal = acme.ask_for_code("WWW.acme.co").expect(429)
    assert 86_000 < int(refusal.headers["Retry-After"]) <= 86_400
    query(sidecar.database, "UPDATE sent_codes SET sent_at = sent_at - ?", DAY)
    acme.ask_for_code("acme.co").expect(201)


def test_making_and_deleting_organizations_buys_only_twenty_codes(sidecar, acme, name):
    for _ in range(4):
        guesser = sidecar.operator.create_organization()
        for _ in range(5):
            guesser.ask_for_code(name).expect(201)
        guesser.delete(f"/v1/orgs/{guesser.organization}").expect(200)
    assert acme.ask_for_code(name).expect(429).reason == "code_rate"


def test_an_organization_mails_only_a_hundred_codes(stack):
    acme = stack.sidecar(stack.mail.settings | CODES_ON).operator.create_organization()
    for _ in range(100):
        acme.ask_for_code(new_name()).expect(201)
    assert acme.ask_for_code(new_name()).expect(429).reason == "code_rate"


@pytest.mark.parametrize("proof", ["dns", "email"])
def test_a_code_cannot_claim_a_held_domain(acme, rival, name, mail, dns, proof):
    challenge_id, code = start(rival, name, mail)
    held = acme.prove(name, dns) if proof == "dns" else acme.prove_by_email(name, mail, 2)
    for refusal in rival.answer(challenge_id, code), rival.ask_for_code(name):
        assert refusal.expect(409).reason == "held_by_another_organization"
    assert acme.ask_for_code(name).expect(409).reason == "already_claimed"
    assert (shown(acme, held)["status"], shown(acme, held)["verified_via"]) == ("active", proof)


def test_dns_displaces_an_email_proof_for_good(acme, rival, name, mail, dns):
    weak = acme.prove_by_email(name, mail)
    set_mode(acme, weak, "automatic_invitation")
    strong = rival.prove(name, dns)
    assert shown(acme, weak)["downgrade_reason"] == "displaced"
    assert sign_up(acme, f"ada@{name}")["reason"] == "not_invited"
    acme.post(f"/v1/orgs/{acme.organization}/domains/{weak}/reverse-takeover").expect(409)

    rival.delete(f"{DOMAINS}/{strong}").expect(200)
    assert acme.post(f"{DOMAINS}/{weak}/verify").data["status"] == "downgraded"
    assert acme.prove_by_email(name, mail, 2) == weak
    assert acme.check(f"https://{name}/")["code"] == NOT_VERIFIED


def test_a_returning_record_displaces_an_email_proof(acme, rival, name, mail, dns):
    challenge = acme.start_challenge(name).data
    strong = acme.prove(name, dns)
    dns.withdraw(challenge["record_name"])
    wait_until(lambda: shown(acme, strong)["status"] == "downgraded", "the downgrade")
    weak = rival.prove_by_email(name, mail)
    dns.publish(challenge["record_name"], challenge["record_value"])
    wait_until(lambda: shown(acme, strong)["status"] == "active", "the return")
    assert shown(rival, weak)["downgrade_reason"] == "displaced"


def test_an_import_displaces_an_email_proof_and_an_export_leaves_it_out(
    sidecar, acme, rival, name, mail
):
    weak = acme.prove_by_email(name, mail)
    assert name not in sidecar.run("export", check=True).stdout
    rows = f"organization_id,domain\n{rival.organization},{name}\n"
    sidecar.run("import", "-", input=rows, check=True)
    assert shown(acme, weak)["downgrade_reason"] == "displaced"


def test_an_email_proof_enrolls_and_unlocks_nothing_else(acme, name, mail):
    set_mode(acme, acme.prove_by_email(name, mail), "automatic_invitation")
    assert sign_up(acme, f"ada@{name}")["outcome"] == "membership"
    assert acme.add_pattern(f"https://{name}/cb").code == "DOMAIN_NOT_FOUND"
    assert acme.post(CONNECTIONS, name="Staff", domains=[name]).code == "DOMAIN_NOT_FOUND"
    assert route(acme, f"ada@{name}")["code"] == "enterprise_sso_no_connection"
    public = f"/v1/public/orgs/{acme.organization}"
    assert name.encode() not in request(acme.port, public).expect(200).body
    request(acme.port, f"{public}/domains/{name}/brand").expect(404)


def published_bytes(redis):
    readers = {
        b"string": lambda key: [redis.get(key)],
        b"hash": redis.hvals,
        b"zset": lambda key: redis.zrange(key, 0, -1),
    }
    values = (readers.get(redis.type(key), lambda key: [])(key) for key in redis.keys())
    return b"".join(value for each in values for value in each)


def test_an_email_proof_is_in_no_snapshot_until_dns_proves_it(stack):
    sidecar = stack.sidecar(stack.mail.settings | CODES_ON)
    acme, redis = sidecar.operator.create_organization(), stack.redis.client()
    nginx, headers = start_edge(stack, SERVER, workers=1), {"X-Org": acme.organization}
    weak = acme.prove_by_email("mailed.com", stack.mail)
    for required in True, False:
        acme.call("PATCH", f"{DOMAINS}/{weak}", {"patterns_required": required}).expect(200)
    checked = acme.post(f"{DOMAINS}/{weak}/verify").expect(200).data
    assert (checked["dns"], checked["record_name"], checked["record_value"]) == (None, None, None)
    acme.post(f"{DOMAINS}/{weak}/regenerate").expect(201)

    # First as an update, and then in the whole snapshot that an empty Redis is given.
    for proved in "first.com", "second.com":
        acme.prove(proved, stack.dns)
        await_outcome(nginx, f"https://{proved}/", "allow", headers=headers)
        assert outcome(ask(nginx, "https://mailed.com/", headers=headers)) == NOT_VERIFIED
        published = published_bytes(redis)
        assert b"first.com" in published and b"mailed.com" not in published
        redis.flushdb()

    assert acme.prove("mailed.com", stack.dns) == weak
    await_outcome(nginx, "https://mailed.com/", "allow", headers=headers)


def test_the_code_is_nowhere_but_in_the_email(stack):
    mail, receiver = stack.mail_server(start=False), stack.webhook_receiver()
    sidecar = stack.sidecar(mail.settings | CODES_ON | {"log_level": "debug"})
    receiver.subscribe(sidecar.operator)
    acme = sidecar.operator.create_organization()

    def rows():
        tables = table_names(sidecar.database)
        return [query(sidecar.database, f"SELECT * FROM {table}") for table in tables]

    started = acme.ask_for_code("acme.co").expect(201)
    while_queued = rows()
    mail.start()
    challenge_id, code = started.data["challenge_id"], mail.await_code("admin@acme.co")
    answers = [acme.answer(challenge_id, guess).body for guess in (other_than(code), code)]
    events = acme.get("/v1/auth/orgs/events").data["events"]
    assert {"challenge.failed", "domain.created"} <= {event["action"] for event in events}
    webhooks = receiver.await_payloads(1)
    sidecar.stop()
    for place in started.body, answers, while_queued, rows(), events, webhooks, sidecar.log:
        # Any six digits may turn up inside a time or an ID.
        assert not re.search(rf"(?<![0-9a-f.]){code}(?![0-9a-f])", str(place).replace("\\n", " "))
