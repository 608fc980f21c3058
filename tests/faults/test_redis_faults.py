"""Redis fails in each way that it can, while requests flow."""

import signal
import sqlite3
from contextlib import closing

import pytest

from redis_values import (
    BASE, HEAD, UPDATES, await_log, await_look, await_redis, calls, capture, head_of, trusting,
)
from relay import Relay
from stack import wait_until
from stack.nginx import STATUS
from traffic import ALLOW, Traffic, await_verdicts, enrol, start_edge

LONG_PATH = "x" * 1900
HUGE_BYTES = 150 << 20


def assert_a_new_edge_can_start(stack, url):
    newcomer = start_edge(stack, workers=1)
    await_verdicts(newcomer, {url: ALLOW})
    newcomer.stop()


def write_and_revoke(traffic):
    """One acknowledged change of each direction."""
    assert traffic.write() and traffic.remove(traffic.write())


def test_redis_is_killed(stack, nginx, traffic):
    revoked = traffic.write()
    traffic.settle()
    stack.redis.kill()
    await_redis(nginx, "disconnected")
    assert traffic.write() and traffic.remove(revoked)
    traffic.flow()
    stack.redis.start()


def test_redis_is_paused_past_every_time_out(stack, sidecar, nginx, traffic):
    stack.redis.signal(signal.SIGSTOP)
    write_and_revoke(traffic)
    await_redis(nginx, "disconnected")
    await_log(sidecar, "no reply in time")
    stack.redis.signal(signal.SIGCONT)


def test_redis_is_emptied_again_and_again(stack, traffic):
    for _ in range(5):
        write_and_revoke(traffic)
        stack.redis.client().flushall()
        traffic.settle()
    assert_a_new_edge_can_start(stack, traffic.write())


@pytest.mark.parametrize("emptied", [False, True])
def test_redis_is_out_of_memory_and_retries_take_no_versions(stack, sidecar, traffic, emptied):
    redis = stack.redis.client()
    redis.config_set("maxmemory", 1)
    if emptied:
        redis.flushall()
    write_and_revoke(traffic)
    await_log(sidecar, "OOM")

    def after_a_retry():
        refused = calls(redis, "set", "rejected_calls")
        wait_until(lambda: calls(redis, "set", "rejected_calls") > refused, "a retry")
        with closing(sqlite3.connect(sidecar.folder / "guard.db")) as database:
            return database.execute("SELECT MAX(version) FROM changes").fetchone()

    assert after_a_retry() == after_a_retry()
    assert calls(redis, "hset", "rejected_calls") == 0
    redis.config_set("maxmemory", 0)


@pytest.fixture
def relay(stack):
    with Relay(stack.reserve_port(), stack.redis).serve() as serving:
        yield serving


def test_lost_notices_are_made_up_for_by_polling(stack, owner, relay):
    with Traffic(start_edge(stack, redis_url=relay.url), owner) as traffic:
        relay.loses_notices = True
        write_and_revoke(traffic)
    assert relay.lost_notices > 0


def test_half_open_connections_are_noticed_at_both_ends(stack, relay):
    sidecar = stack.sidecar({"redis": relay.url})
    owner = enrol(sidecar, stack.dns)
    with Traffic(start_edge(stack, redis_url=relay.url), owner) as traffic:
        relay.forget_connections()
        write_and_revoke(traffic)
    assert "no reply in time" in sidecar.log


def truncate(value):
    return value[:len(value) // 2]


def garble(value):
    return value[:-9] + bytes([value[-9] ^ 1]) + value[-8:]


def rewrite(redis, key, change):
    values = capture(redis)
    if key == HEAD:
        redis.set(HEAD, change(values.head))
    elif key == UPDATES:
        changed = {change(update): score for update, score in values.updates.items()}
        redis.pipeline().delete(UPDATES).zadd(UPDATES, changed).execute()
    else:
        redis.hset(key, mapping={index: change(each) for index, each in values.chunks.items()})


def put_back(redis, key, old):
    redis.delete(key)
    if key == HEAD:
        redis.set(HEAD, old.head)
    elif key == UPDATES:
        redis.zadd(UPDATES, old.updates)
    else:
        redis.hset(key, mapping=old.chunks)


DAMAGES = {
    "truncated": lambda redis, key, _: rewrite(redis, key, truncate),
    "garbled": lambda redis, key, _: rewrite(redis, key, garble),
    "wrong-typed": lambda redis, key, _: redis.pipeline().delete(key).lpush(key, "x").execute(),
    "old": put_back,
}


@pytest.mark.parametrize("kind, keyed", [(HEAD, False), (HEAD, True), (UPDATES, False),
                                         (BASE, True)])
def test_a_damaged_value_harms_no_edge_and_is_mended(stack, sidecar, owner, kind, keyed):
    redis = stack.redis.client()
    nginx = start_edge(stack, http=trusting(sidecar) if keyed else "")
    with Traffic(nginx, owner) as traffic:
        revoked = traffic.write()
        traffic.settle()
        old = capture(redis)
        assert traffic.remove(revoked)
        redis.flushall()
        for damage in DAMAGES.values():
            traffic.settle()
            traffic.settle()
            # Held still, so that the edge is sure to meet the damage.
            sidecar.signal(signal.SIGSTOP)
            damage(redis, f"{BASE}{head_of(redis).base}" if kind == BASE else kind, old)
            await_look(redis)
            traffic.flow(3)
            sidecar.signal(signal.SIGCONT)
            assert_a_new_edge_can_start(stack, traffic.write())


def test_a_huge_head_is_overwritten(stack, traffic):
    stack.redis.client().setrange(HEAD, HUGE_BYTES, "x")
    traffic.settle()
    wait_until(lambda: stack.redis.client().strlen(HEAD) < 1024, "a sound head")


def test_junk_beyond_the_newest_update_is_cleared_away(stack, traffic):
    redis = stack.redis.client()
    # The huge value lies past all that the sidecar checks in one step.
    junk = {f"junk {number}": 1e17 for number in range(300)} | {bytes(HUGE_BYTES): 2e17}
    redis.zadd(UPDATES, junk)
    wait_until(lambda: redis.zcount(UPDATES, 1e17, "+inf") == 0, "the junk to go")


def test_a_huge_value_before_the_base_does_not_strand_a_lagging_edge(stack, owner, nginx):
    redis = stack.redis.client()
    nginx.stop()
    held = head_of(redis).version
    owner.add_pattern("https://acme.co/missed").expect(201)
    redis.flushall()
    wait_until(lambda: redis.exists(HEAD), "a new base")
    redis.zadd(UPDATES, {bytes(HUGE_BYTES): held + 1})
    nginx.start()
    await_verdicts(nginx, {"https://acme.co/missed": ALLOW})
    assert "larger than any" in nginx.log


def test_a_damaged_large_base_is_not_downloaded_at_every_retry(stack):
    sidecar = stack.sidecar(start=False)
    rows = "".join(f"o,O,a{n}.co,https://a{n}.co/{LONG_PATH}\n" for n in range(2000))
    table = sidecar.folder / "large.csv"
    table.write_text(f"organization_id,organization_name,domain,pattern\n{rows}")
    sidecar.run("import", table, check=True)
    redis = stack.redis.client()
    head = head_of(redis)
    key, last = f"{BASE}{head.base}", head.chunks - 1
    chunk = redis.hget(key, last)
    redis.hset(key, last, garble(chunk))
    redis.config_resetstat()

    nginx = stack.nginx(workers=1)
    wait_until(lambda: calls(redis, "getrange") >= 6, "six tries")
    assert head.chunks <= calls(redis, "hget") < 5 * head.chunks
    redis.hset(key, last, chunk)
    nginx.await_status(200, STATUS)


def test_a_long_chain_gives_way_to_a_new_base(stack, sidecar, owner, nginx, traffic):
    redis = stack.redis.client()
    first = head_of(redis).base
    # An update carries the whole domain, so that few are needed once the domain is large.
    for number in range(150):
        owner.add_pattern(f"https://acme.co/{number}/{LONG_PATH}").expect(201)
    # One at a time, since a publisher that is behind puts many changes into one update.
    for _ in range(120):
        await_verdicts(nginx, {traffic.write(): ALLOW})

    def is_rebased():
        traffic.write()
        return head_of(redis).base != first

    wait_until(is_rebased, "a new base")
    traffic.settle()
    assert head_of(redis).update_bytes < 32 << 20
    assert redis.ttl(f"{BASE}{first}") > 0
    assert sidecar.log.count("published a whole snapshot") == 1
    assert nginx.log.count("fetched a whole snapshot") == 1
    redis.delete(f"{BASE}{first}")
    assert_a_new_edge_can_start(stack, f"https://acme.co/149/{LONG_PATH}")
    assert_a_new_edge_can_start(stack, traffic.write())
