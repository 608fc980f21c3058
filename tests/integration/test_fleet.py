"""Several sidecars on one database and one Redis."""

from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import pytest

from edge import GUARDED, await_outcome, start_edge
from stack import request, wait_until
from stack.database import query

pytestmark = pytest.mark.both_databases

# No recheck falls due by itself, and no question is sent twice for want of an answer.
PATIENT = {"recheck.interval": "365d", "recheck.concurrency": 2, "dns.timeout": "60s"}


@pytest.fixture
def first(stack):
    return stack.sidecar({**PATIENT, "dns.resolvers": [stack.dns.doh_url]})


@pytest.fixture
def second(stack, first):
    return stack.sidecar(first.shared_settings)


def prove_through_both(stack, sidecars, count):
    sidecars[0].operator.create_organization("org_acme")
    owners = [sidecar.operator.acting_for("org_acme") for sidecar in sidecars]
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda n: owners[n % 2].prove(f"d{n}.com", stack.dns), range(count)))


def test_each_recheck_is_made_by_one_sidecar(stack, first, second):
    rows = "".join(f"org_many,d{number}.com,token\n" for number in range(200))
    first.run("import", "-", input="organization_id,domain,token\n" + rows, check=True)
    query(first.database, "UPDATE domains SET next_check_at = 1")
    unchecked = "SELECT name FROM domains WHERE consecutive_misses <> 1"
    wait_until(lambda: not query(first.database, unchecked), "the sweep")
    records = Counter(name for _, name in stack.dns.queries if name.startswith("_"))
    assert Counter(records.values()) == {1: 200}


def test_each_webhook_is_sent_by_one_sidecar(stack, first, second):
    receiver = stack.webhook_receiver()
    receiver.subscribe(first.operator)
    prove_through_both(stack, [first, second], 30)
    wait_until(lambda: not query(first.database, "SELECT id FROM outbox"), "an empty outbox")
    assert len(receiver.attempts) == len(receiver.await_payloads(30)) == 30


def test_updates_are_written_in_order_and_the_edge_misses_none(stack, first, second):
    nginx = start_edge(stack, GUARDED)
    with stack.redis.client().monitor() as monitor:
        prove_through_both(stack, [first, second], 30)
        for number in range(30):
            await_outcome(nginx, f"https://d{number}.com/", "allow")
        stack.redis.client().echo("done")
        commands = iter(lambda: monitor.next_command()["command"], "ECHO done")
        versions = [int(each.split()[2]) for each in commands if each.startswith("ZADD")]
    assert len(versions) > 1 and versions == sorted(set(versions))


def test_a_sidecar_with_another_key_neither_starts_nor_publishes(stack, first):
    stranger = stack.sidecar({"database": first.database}, start=False)
    result = stranger.run("serve")
    assert result.returncode == 2 and "another signing-key" in result.stderr
    result = stranger.run("import", "-", input="organization_id,domain\norg_acme,acme.co\n")
    assert result.returncode == 0 and "another signing-key" in result.stderr
    await_outcome(start_edge(stack, GUARDED), "https://acme.co/", "allow")


def test_adopting_a_key_silences_the_sidecars_that_have_the_old_one(stack, first):
    nginx = start_edge(stack, GUARDED)
    successor = stack.sidecar({"database": first.database}, start=False)
    assert "there is no key" in successor.run("adopt-key").stderr
    assert successor.run("serve").returncode == 2
    successor.run("adopt-key", check=True)
    wait_until(lambda: b"another signing-key" in request(first.port, "/readyz").body, "a refusal")

    successor.start()
    first.operator.create_organization("org_acme").prove("acme.co", stack.dns)
    await_outcome(nginx, "https://acme.co/", "allow")
    first.stop()
    assert first.run("serve").returncode == 2
