"""What write access to Redis cannot do, and how keys and freshness are managed."""

import shutil
import sqlite3
import time
from contextlib import closing

import pytest

from faulty_disk import FaultyDisk
from redis_values import (
    HEAD, PAYLOAD, SIGNER, altered, await_log, await_look, capture, head_of, plant, signed_by,
    trusting, with_head,
)
from stack import wait_until
from stack.nginx import STATUS
from stack.redis_server import RedisServer
from traffic import (
    ALLOW, GUARDED, NOT_VERIFIED, OURS, Traffic, await_verdicts, start_edge, target, verdict,
)

STOLEN = "https://example.org/"
MAX_STALE = "redirect_guard_max_stale 2s;"
MINUTE = 60_000_000
YEAR = 365 * 24 * 60 * MINUTE


def foreign_values(stack, sidecar):
    """From a sidecar with a copy of our database and its own key, which has added STOLEN.

    Its updates lead on from our version, so that only the signature is against them.
    """
    redis = stack.add(RedisServer)
    plant(redis.client(), capture(stack.redis.client()))
    foreign = stack.sidecar({"redis": redis.url}, start=False)
    sidecar.run("backup", foreign.folder / "guard.db", check=True)
    # The first start makes a key, and finds that the database has another.
    foreign.run("serve")
    foreign.run("adopt-key", check=True)
    foreign.start()
    foreign.operator.acting_for("org_acme").prove("example.org", stack.dns)
    foreign.stop()
    return foreign, capture(redis.client())


def await_stale(nginx):
    refusal = nginx.await_status(503, target(OURS))
    assert (refusal.code, refusal.reason) == ("REDIRECT_GUARD_UNAVAILABLE", "stale_snapshot")


def assert_stale_after_a_reload(nginx, redis):
    nginx.reload()
    await_look(redis)
    assert nginx.request(target(OURS)).reason == "stale_snapshot"


def lead_the_clock(sidecar, microseconds):
    """Leaves a stopped sidecar's database as a fast clock would have."""
    with closing(sqlite3.connect(sidecar.folder / "guard.db")) as database, database:
        version = time.time_ns() // 1000 + microseconds
        database.execute(
            "INSERT INTO changes (version, kind, name) VALUES (?, 'nothing', '')", (version,)
        )
    return version


def restore(sidecar, backup):
    for file in sidecar.folder.glob("guard.db*"):
        file.unlink()
    shutil.copy(backup, sidecar.folder / "guard.db")


def test_with_the_key_set_redis_cannot_add_a_domain(stack, sidecar, owner):
    redis = stack.redis.client()
    nginx = start_edge(stack, http=trusting(sidecar))
    with Traffic(nginx, owner) as traffic:
        sidecar.stop()
        ours = capture(redis)
        _, foreign = foreign_values(stack, sidecar)
        our_name = ours.head[SIGNER:SIGNER + 32]
        renamed = altered(foreign, lambda value: value[:SIGNER] + our_name + value[SIGNER + 32:])
        for forgery in (
            ours._replace(updates=ours.updates | foreign.updates),
            ours._replace(updates=ours.updates | renamed.updates),
            renamed,
            foreign,
        ):
            plant(redis, forgery)
            await_look(redis)
            traffic.flow(6)
        newcomer = stack.nginx(GUARDED, http=trusting(sidecar))
        await_log(newcomer, "not signed by a trusted key")
        assert newcomer.request(target(STOLEN)).status == 503
        sidecar.start()


@pytest.mark.parametrize("keyed", [True, False])
def test_an_old_snapshot_or_update_cannot_be_replayed(stack, sidecar, owner, keyed):
    redis = stack.redis.client()
    nginx = start_edge(stack, http=trusting(sidecar) if keyed else "")
    with Traffic(nginx, owner) as traffic:
        revoked = traffic.write()
        traffic.settle()
        old = capture(redis)
        assert traffic.remove(revoked)
        traffic.settle()
        sidecar.stop()
        present = capture(redis)
        rescored = {update: 2 * score for update, score in old.updates.items()}
        for replay in (present._replace(updates=present.updates | rescored), old):
            plant(redis, replay)
            await_look(redis)
            assert verdict(nginx.request(target(revoked))) != ALLOW
        await_log(nginx, "older than this edge's")
        sidecar.start()


def test_a_stale_snapshot_is_refused_and_cannot_be_made_to_look_fresh(stack, sidecar, owner):
    redis = stack.redis.client()
    lenient = "location /lenient { redirect_guard_max_stale off; redirect_guard_status; }"
    nginx = stack.nginx(GUARDED + lenient, http=trusting(sidecar) + MAX_STALE)
    await_verdicts(nginx, {OURS: ALLOW})
    sidecar.stop()
    _, foreign = foreign_values(stack, sidecar)
    await_stale(nginx)
    status = nginx.request(STATUS)
    assert (status.status, status.reason) == (503, "stale_snapshot")
    assert status.error["details"]["age_seconds"] > 2
    assert nginx.request("/lenient").status == 200
    assert verdict(nginx.request("/")) == "absent"

    head, now = redis.get(HEAD), time.time_ns() // 1_000_000
    far_future = signed_by(sidecar, with_head(head, confirmed_at=now + YEAR // 1000))
    for forgery in (with_head(head, confirmed_at=now), foreign.head, far_future, head):
        redis.set(HEAD, forgery)
        await_look(redis)
        assert nginx.request(target(OURS)).reason == "stale_snapshot"
    nginx.reload()
    assert nginx.request(target(OURS)).reason == "stale_snapshot"

    sidecar.start()
    await_verdicts(nginx, {OURS: ALLOW})


def test_a_heartbeat_from_a_fast_clock_counts_only_once(stack, sidecar, owner):
    redis = stack.redis.client()
    nginx = start_edge(stack, http=MAX_STALE)
    sidecar.stop()
    early = head_of(redis).confirmed_at + 5 * MINUTE // 1000
    redis.set(HEAD, signed_by(sidecar, with_head(redis.get(HEAD), confirmed_at=early)))
    await_look(redis)
    await_stale(nginx)
    assert_stale_after_a_reload(nginx, redis)


def test_a_version_from_a_fast_clock_makes_nothing_fresh(stack, sidecar, owner):
    sidecar.stop()
    lead_the_clock(sidecar, 5 * MINUTE)
    sidecar.start()
    nginx = start_edge(stack, http=MAX_STALE)
    sidecar.stop()
    await_stale(nginx)
    assert_stale_after_a_reload(nginx, stack.redis.client())


def test_without_a_key_a_foreign_snapshot_is_overwritten_before_it_is_believed(
    stack, sidecar, nginx, traffic
):
    redis = stack.redis.client()
    _, foreign = foreign_values(stack, sidecar)
    plant(redis, foreign)
    wait_until(lambda: redis.get(HEAD)[SIGNER:PAYLOAD] != foreign.head[SIGNER:PAYLOAD])
    traffic.settle()
    assert nginx.log.count("fetched a whole snapshot") == 1


def test_without_a_key_a_lasting_signer_is_believed_and_blocks_nothing(stack, sidecar, nginx):
    sidecar.stop()
    _, foreign = foreign_values(stack, sidecar)
    plant(stack.redis.client(), foreign)
    await_verdicts(nginx, {STOLEN: ALLOW})
    sidecar.start()
    await_verdicts(nginx, {STOLEN: NOT_VERIFIED})


def test_turning_the_key_on_and_rotating_it_refuses_no_request(stack, sidecar, owner, nginx):
    old_key, new_key = stack.folder / "old.pub", stack.folder / "new.pub"
    shutil.copy(sidecar.folder / "public-key", old_key)
    successor = stack.sidecar({"redis": stack.add(RedisServer).url})
    shutil.copy(successor.folder / "public-key", new_key)

    def trust(*keys):
        nginx.configure(GUARDED, http="".join(f"redirect_guard_public_key {k};" for k in keys))
        nginx.reload()
        traffic.settle()

    # An exiting worker closes connections that have sent nothing yet.
    with Traffic(nginx, owner, may_drop=True) as traffic:
        trust(old_key)
        trust(old_key, new_key)
        shutil.copy(successor.folder / "signing-key", sidecar.folder)
        sidecar.run("adopt-key", check=True)
        sidecar.restart()
        traffic.settle()
        trust(new_key)
    assert "trusted key" not in nginx.log


@pytest.mark.parametrize(
    "http, named",
    [
        ("redirect_guard_public_key /nonexistent;", "/nonexistent: No such file"),
        ("redirect_guard_public_key /dev/null;", "no Ed25519 public key"),
        ("redirect_guard_public_key {}/signing-key;", "not an Ed25519 public key"),
        ("redirect_guard_max_stale 0;", "invalid value"),
        ("redirect_guard_max_stale soon;", "invalid value"),
        (MAX_STALE * 2, "duplicate"),
    ],
)
def test_a_wrong_directive_is_refused_by_name(stack, sidecar, http, named):
    result = stack.nginx(GUARDED, http=http.format(sidecar.folder), start=False).test_config()
    assert result.returncode == 1 and named in result.stderr


def test_a_version_far_in_the_future_is_refused_and_a_restore_mends_it(
    stack, sidecar, nginx, traffic
):
    sidecar.stop()
    sidecar.run("backup", stack.folder / "backup", check=True)
    future = lead_the_clock(sidecar, YEAR)
    sidecar.start()
    await_log(sidecar, "far in the future")
    await_log(nginx, "far in the future")
    assert nginx.request(STATUS).data["version"] < future
    sidecar.stop()
    restore(sidecar, stack.folder / "backup")
    sidecar.start()


@pytest.mark.parametrize("redis_remembers", [True, False])
def test_an_edge_ahead_of_a_restored_database_rejoins_or_goes_stale(
    stack, sidecar, owner, redis_remembers
):
    nginx = start_edge(stack, http=MAX_STALE)
    sidecar.stop()
    sidecar.run("backup", stack.folder / "backup", check=True)
    lead_the_clock(sidecar, 5 * MINUTE)
    sidecar.start()
    owner.prove("example.org", stack.dns)
    await_verdicts(nginx, {STOLEN: ALLOW})
    sidecar.stop()
    restore(sidecar, stack.folder / "backup")
    if not redis_remembers:
        stack.redis.client().flushall()
    sidecar.start()
    if redis_remembers:
        await_verdicts(nginx, {STOLEN: NOT_VERIFIED})
    else:
        await_log(nginx, "older than this edge's")
        await_stale(nginx)


def test_a_full_database_stops_neither_heartbeats_nor_the_refilling_of_redis(stack, sidecar, owner):
    redis = stack.redis.client()
    sidecar.stop()
    disk = FaultyDisk(sidecar, sidecar.folder / "guard.db-wal")
    sidecar.start()
    start_edge(stack).stop()
    disk.fill()
    redis.flushall()
    await_log(sidecar, "cannot take a new version")
    start_edge(stack)
    first = head_of(redis)
    wait_until(lambda: head_of(redis).confirmed_at > first.confirmed_at, "a heartbeat")
    disk.mend()
    wait_until(lambda: head_of(redis).version > first.version, "the version that was owed")
