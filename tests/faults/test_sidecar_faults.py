"""The sidecar dies, or comes back with an older database, while requests flow."""

import itertools
import random
import shutil
import signal
from threading import Timer

import pytest
from traffic import ALLOW, NOT_REGISTERED, NOT_VERIFIED, await_verdicts

from stack import wait_until
from stack.admin import PATTERNS
from stack.database import SQLITE, query

pytestmark = pytest.mark.both_databases

KILLS = 100
LONGEST_LIFE_SECONDS = 0.08


def write_until_unanswered(traffic):
    for turn in itertools.count():
        url = traffic.write()
        if url is None or (turn % 4 != 0 and not traffic.remove(url)):
            return


def test_a_hundred_kills_at_random_moments_lose_nothing(sidecar, traffic):
    moments = random.Random(5)
    for kill in range(KILLS):
        killer = Timer(moments.uniform(0, LONGEST_LIFE_SECONDS), sidecar.signal, [signal.SIGKILL])
        killer.start()
        write_until_unanswered(traffic)
        killer.join()
        assert sidecar.wait() == -signal.SIGKILL
        sidecar.start()
        if kill % 20 == 0:
            traffic.settle()


@pytest.mark.parametrize("heir", ["restarted", "another"])
def test_a_commit_that_was_never_published_reaches_the_edge(stack, sidecar, nginx, traffic, heir):
    revoked = traffic.write()
    traffic.settle()
    other = stack.sidecar(sidecar.shared_settings, start=heir == "another")
    redis = stack.redis.client()
    redis.execute_command("ACL", "SETUSER", "default", "-@write")
    added = traffic.write()
    assert added and traffic.remove(revoked)
    sidecar.kill()
    traffic.flow()
    await_verdicts(nginx, {added: NOT_REGISTERED, revoked: ALLOW})

    redis.execute_command("ACL", "SETUSER", "default", "+@all")
    if heir == "restarted":
        other.start()
    await_verdicts(nginx, {added: ALLOW, revoked: NOT_REGISTERED})
    traffic.owner = other.operator.acting_for("org_acme")


def test_a_sweep_is_finished_when_one_of_two_sidecars_dies(stack, sidecar, nginx, traffic):
    names = [f"customer{number}.com" for number in range(40)]
    for name in names:
        traffic.owner.prove(name, stack.dns)
    kept, lapsed = names[::2], names[1::2]
    for name in lapsed:
        stack.dns.withdraw(f"_redirect-guard-verification.{name}")
    sidecar.stop()
    sidecar.settings |= {"recheck.interval": "1s", "recheck.misses": 1, "dns.timeout": "2s"}

    silent = stack.scripted_dns()
    silent.script("*", lambda question: None)
    victim = stack.sidecar({**sidecar.shared_settings, "dns.resolvers": [silent.url]})
    leased = "SELECT name FROM domains WHERE leased_until > 0"
    wait_until(lambda: len(query(sidecar.database, leased)) > len(kept) + 1, "the victim's claims")
    sidecar.start()
    victim.kill()

    await_verdicts(nginx, {f"https://{name}/": NOT_VERIFIED for name in lapsed})
    await_verdicts(nginx, {f"https://{name}/": ALLOW for name in kept})
    downgrades = "SELECT subject FROM events WHERE actor = 'recheck'"
    assert len(query(sidecar.database, downgrades)) == len(lapsed)


@pytest.mark.parametrize("redis_is", ["kept", "emptied", "restored"])
@pytest.mark.parametrize("method", ["restore", "file"])
def test_an_older_backup_brings_the_edge_along(stack, sidecar, nginx, traffic, method, redis_is):
    older, newer = "https://acme.co/older", "https://acme.co/newer"
    pattern_id = traffic.owner.add_pattern(older).expect(201).data["id"]
    await_verdicts(nginx, {older: ALLOW})
    backup = sidecar.folder / "backup.db"
    sidecar.run("backup", backup, check=True)
    redis = stack.redis.client()
    saved = {key: redis.dump(key) for key in redis.keys()}

    traffic.owner.delete(f"{PATTERNS}/{pattern_id}").expect(200)
    traffic.owner.add_pattern(newer).expect(201)
    await_verdicts(nginx, {older: NOT_REGISTERED, newer: ALLOW})
    sidecar.stop()
    if redis_is != "kept":
        redis.flushall()
    if redis_is == "restored":
        for key, value in saved.items():
            redis.restore(key, 0, value)

    restored = stack.sidecar({"state_dir": sidecar.settings["state_dir"]}, start=False)
    if method == "restore":
        restored.run("restore", backup, check=True)
    else:
        restored.settings["database"] = SQLITE + str(shutil.copy(backup, restored.folder))
    traffic.flow()
    await_verdicts(nginx, {older: NOT_REGISTERED, newer: ALLOW})
    restored.start()
    await_verdicts(nginx, {older: ALLOW, newer: NOT_REGISTERED})
    traffic.owner = restored.operator.acting_for("org_acme")
