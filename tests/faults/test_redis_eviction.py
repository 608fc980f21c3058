"""A Redis that is too small for the snapshot, used with no more than the documented rights."""

import pytest

from redis_setups import NO_CLUSTER_RIGHTS, PASSWORD, grant_documented_rights, secret_file, settings
from redis_values import BASE, HEAD, head_of
from stack import request, wait_until
from traffic import Traffic, enrol, start_edge

NAMED = "Redis is too small"
LONG_PATH = "x" * 1900
# About 4 MB, in a Redis with room for 2.
LARGE = "organization_id,domain,pattern\n" + "".join(
    f"o,a{number}.co,https://a{number}.co/{LONG_PATH}\n" for number in range(2000)
)
ROOM = 2 << 20


@pytest.fixture
def redis(stack):
    return stack.redis.client()


@pytest.fixture
def sidecar(stack, redis):
    grant_documented_rights(redis, *NO_CLUSTER_RIGHTS)
    password = {"password_file": secret_file(stack, "password", PASSWORD)}
    return stack.sidecar(settings(f"redis://guard-sidecar@{stack.redis.address}", password))


def shrink(redis, policy):
    """Empties it too, in the same step."""
    size = redis.info()["used_memory_startup"] + ROOM
    steps = redis.pipeline().flushall().config_set("maxmemory-policy", policy)
    steps.config_set("maxmemory", size).execute()


def readiness(sidecar):
    return request(sidecar.port, "/readyz")


def snapshots(sidecar):
    return sidecar.log.count("published a whole snapshot")


def assert_status_names_it(sidecar):
    status = sidecar.run("status")
    assert status.returncode == 1 and NAMED in status.stdout


@pytest.mark.parametrize("policy, changes", [("allkeys-lru", 4), ("volatile-lru", 1)])
def test_eviction_is_named_and_running_edges_get_changes(stack, redis, sidecar, policy, changes):
    owner = enrol(sidecar, stack.dns)
    sidecar.run("import", "-", input=LARGE, check=True)
    with Traffic(start_edge(stack), owner) as traffic:
        traffic.settle()
        before = snapshots(sidecar)
        shrink(redis, policy)
        wait_until(lambda: NAMED.encode() in readiness(sidecar).body, "/readyz to name it")
        for _ in range(changes):
            traffic.settle()
            assert readiness(sidecar).expect(503).reason == "redis"
            assert_status_names_it(sidecar)
        assert redis.info()["evicted_keys"] > 0 and not redis.acl_log()
        assert snapshots(sidecar) - before <= 8
        assert sidecar.log.count(NAMED) == 1


def test_a_snapshot_that_keeps_vanishing_is_offered_less_often_until_it_stays(redis, sidecar):
    def evict_base():
        wait_until(lambda: redis.exists(HEAD), "a head")
        wait_until(lambda: redis.delete(f"{BASE}{head_of(redis).base}"), "a base")

    for _ in range(4):
        evict_base()
    wait_until(lambda: NAMED.encode() in readiness(sidecar).body, "/readyz to name it")
    assert_status_names_it(sidecar)
    wait_until(lambda: readiness(sidecar).status == 200, "the trouble to end")
    sidecar.run("status", check=True)
    assert snapshots(sidecar) == 5


@pytest.mark.parametrize("policy", ["allkeys-lru", "noeviction"])
def test_an_import_that_does_not_fit_says_so(redis, sidecar, policy):
    sidecar.stop()
    shrink(redis, policy)
    said = sidecar.run("import", "-", input=LARGE).stderr
    assert ("OOM" if policy == "noeviction" else NAMED) in said
    assert_status_names_it(sidecar)
