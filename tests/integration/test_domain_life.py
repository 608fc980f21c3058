"""Rechecks and takeovers in a running sidecar, with each change seen at the edge."""

import secrets
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from edge import NOT_REGISTERED, NOT_VERIFIED, PROXY, await_outcome, start_edge
from stack import database, wait_until
from stack.admin import DOMAINS

pytestmark = pytest.mark.both_databases

SERVER = f"location / {{ redirect_guard on; redirect_guard_org $http_x_org; {PROXY} }}"


@pytest.fixture(scope="module")
def sidecar(module_stack):
    return module_stack.sidecar({"recheck.interval": "1s"})


@pytest.fixture(scope="module")
def edge_says(module_stack, sidecar):
    nginx = start_edge(module_stack, SERVER)

    def wait(owner, url, wanted):
        await_outcome(nginx, url, wanted, headers={"X-Org": owner.organization})

    return wait


@pytest.fixture
def domain():
    return f"d{secrets.token_hex(6)}.com"


def published_challenge(owner, domain, dns):
    challenge = owner.start_challenge(domain).expect(201).data
    dns.publish(challenge["record_name"], challenge["record_value"])
    return challenge


def query(sidecar, sql, *parameters):
    return [row[0] for row in database.query(sidecar.database, sql, *parameters)]


def import_unpublished(sidecar, names):
    rows = "".join(f"org_many,{name},{secrets.token_hex(16)}\n" for name in names)
    (sidecar.folder / "many.csv").write_text("organization_id,domain,token\n" + rows)
    sidecar.run("import", "many.csv", check=True)


def downgraded(sidecar):
    return query(sidecar, "SELECT name FROM domains WHERE status = 'downgraded'")


def test_a_domain_is_downgraded_and_returns_at_the_edge(owner, domain, dns, edge_says):
    challenge = published_challenge(owner, domain, dns)
    path = f"{DOMAINS}/{owner.verify(challenge['challenge_id']).data['domain_id']}"
    owner.add_pattern(f"https://{domain}/cb").expect(201)
    edge_says(owner, f"https://{domain}/cb", "allow")

    dns.withdraw(challenge["record_name"])
    edge_says(owner, f"https://{domain}/cb", NOT_VERIFIED)
    state = owner.post(f"{path}/verify").expect(200).data
    assert (state["status"], state["downgrade_reason"]) == ("downgraded", "dns_missing")
    assert (state["consecutive_misses"], state["dns"]["outcome"]) == (3, "missing")

    dns.publish(challenge["record_name"], challenge["record_value"])
    edge_says(owner, f"https://{domain}/cb", "allow")
    edge_says(owner, f"https://{domain}/other", NOT_REGISTERED)


def test_a_check_gives_the_record_that_an_owner_must_put_back(owner, domain, dns):
    challenge = published_challenge(owner, domain, dns)
    path = f"{DOMAINS}/{owner.verify(challenge['challenge_id']).data['domain_id']}"
    dns.withdraw(challenge["record_name"])
    state = owner.post(f"{path}/verify").expect(200).data
    assert state["dns"]["outcome"] == "missing"
    for field in "record_name", "record_host", "record_value":
        assert state[field] == challenge[field]


def test_a_takeover_and_its_reversal_reach_the_edge(sidecar, owner, domain, dns, edge_says):
    domain_id = owner.prove(domain, dns)
    reversal = f"/v1/orgs/{owner.organization}/domains/{domain_id}/reverse-takeover"
    assert sidecar.operator.post(reversal).expect(409).code == "DOMAIN_NOT_TAKEN_OVER"

    rival = sidecar.operator.create_organization(name="Rival")
    challenge = published_challenge(rival, domain, dns)
    taken = rival.verify(challenge["challenge_id"], acknowledge_takeover=True).expect(200).data
    assert taken["takeover_from"] == {"organization_name": "Acme"}
    edge_says(rival, f"https://{domain}/", "allow")
    edge_says(owner, f"https://{domain}/", NOT_VERIFIED)

    restored = sidecar.operator.post(reversal).expect(200).data
    assert restored["takeover_from"] == {"organization_name": "Rival"}
    edge_says(owner, f"https://{domain}/", "allow")
    edge_says(rival, f"https://{domain}/", NOT_VERIFIED)


@pytest.mark.parametrize("acknowledged, successes", [(False, 1), (True, 20)])
def test_twenty_racing_organizations_leave_one_holder(
    sidecar, domain, dns, edge_says, acknowledged, successes
):
    rivals = [sidecar.operator.create_organization() for _ in range(20)]
    challenges = [published_challenge(rival, domain, dns)["challenge_id"] for rival in rivals]
    start = threading.Barrier(len(rivals))

    def race(rival, challenge_id):
        start.wait()
        return rival.verify(challenge_id, acknowledge_takeover=acknowledged).status

    with ThreadPoolExecutor(len(rivals)) as pool:
        statuses = sorted(pool.map(race, rivals, challenges))
    assert statuses == [200] * successes + [409] * (len(rivals) - successes)

    holders = "SELECT organization_id FROM domains WHERE name = ? AND status = 'active'"
    [holder] = query(sidecar, holders, domain)
    for rival in sorted(rivals, key=lambda each: each.organization != holder):
        wanted = "allow" if rival.organization == holder else NOT_VERIFIED
        edge_says(rival, f"https://{domain}/", wanted)


def test_patterns_required_closes_a_domain_that_has_none(owner, domain, dns, edge_says):
    path = f"{DOMAINS}/{owner.prove(domain, dns)}"
    for required, wanted in (True, NOT_REGISTERED), (False, "allow"):
        owner.call("PATCH", path, {"patterns_required": required}).expect(200)
        assert owner.call("PATCH", path, {}).data["patterns_required"] is required
        edge_says(owner, f"https://{domain}/", wanted)
    owner.call("PATCH", path, {"patterns_required": "yes"}).expect(400)


def test_regenerating_gives_a_new_token_for_the_same_domain(owner, domain, dns):
    old = published_challenge(owner, domain, dns)
    domain_id = owner.verify(old["challenge_id"]).data["domain_id"]
    new = owner.post(f"{DOMAINS}/{domain_id}/regenerate").expect(201).data
    assert owner.verify(new["challenge_id"]).error["details"]["reason"] == "old_token"
    dns.publish(new["record_name"], new["record_value"])
    assert owner.verify(new["challenge_id"]).expect(200).data["domain_id"] == domain_id


def test_a_shortened_interval_takes_effect_after_a_restart(stack, domain):
    sidecar = stack.sidecar()
    sidecar.operator.create_organization().prove(domain, stack.dns)
    sidecar.stop()
    stack.dns.withdraw(f"_redirect-guard-verification.{domain}")
    sidecar.settings["recheck.interval"] = "1s"
    sidecar.start()
    wait_until(lambda: downgraded(sidecar) == [domain], "the downgrade")


def test_a_slow_name_holds_up_one_worker_and_the_rest_go_on(stack):
    asked, released = threading.Event(), threading.Event()

    def stall(question):
        asked.set()
        released.wait()
        return stack.dns.resolve(question)

    stack.dns.script("_redirect-guard-verification.slow.com", stall)
    settings = {"recheck.interval": "1s", "recheck.concurrency": 2, "dns.timeout": "5m"}
    sidecar = stack.sidecar({**settings, "recheck.misses": 1})
    names = [f"customer{number}.com" for number in range(60)]
    try:
        import_unpublished(sidecar, ["slow.com"])
        wait_until(asked.is_set, "the slow look-up")
        import_unpublished(sidecar, names)
        wait_until(lambda: set(downgraded(sidecar)) == set(names), "the other rechecks")
    finally:
        released.set()


@pytest.mark.parametrize("address", ["url", "doh_url"])
def test_look_ups_are_bounded_and_a_stop_abandons_them(stack, address):
    released = threading.Event()
    stack.dns.script("*", lambda question: released.wait() and stack.dns.resolve(question))
    settings = {"recheck.interval": "1s", "recheck.concurrency": 3, "dns.timeout": "5m"}
    sidecar = stack.sidecar({**settings, "dns.resolvers": [getattr(stack.dns, address)]})
    leased = "SELECT name FROM domains WHERE leased_until > 0"
    try:
        import_unpublished(sidecar, [f"customer{number}.com" for number in range(60)])
        wait_until(lambda: len(query(sidecar, leased)) > 12, "a queue of claims")
        wait_until(lambda: len(set(stack.dns.queries)) >= 3, "busy workers")
        assert len(set(stack.dns.queries)) == 3
        sidecar.stop()
    finally:
        released.set()
    assert query(sidecar, leased + " OR last_checked_at IS NOT NULL") == []
