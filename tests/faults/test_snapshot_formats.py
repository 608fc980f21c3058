"""Stored snapshots of each format stay readable, and a newer format is refused."""

import shutil
from pathlib import Path

import pytest

from redis_values import (
    PAYLOAD, Values, altered, await_log, capture, plant, signed_by, with_format,
)
from stack import wait_until
from stack.nginx import STATUS
from stack.redis_server import RedisServer
from traffic import (
    ALLOW, GUARDED, NOT_REGISTERED, NOT_VERIFIED, STANDING, await_verdicts, target,
)

FIXTURES = sorted((Path(__file__).parent.parent / "fixtures").glob("snapshot-format-*"))
REFUSAL = "has format 99, and this release reads format"
TABLE_MAGIC = b"RG-TABLE"

# cases/domains.csv and a key are in the base. Then one domain was removed, and one pattern added.
KEY = "the-key-of-the-stored-snapshot"
STORED = {
    "https://acme.co/anything": ALLOW,
    "https://app.example.com/cb": ALLOW,
    "https://pr-1.preview.example.com/cb": ALLOW,
    "https://app.example.com/added": ALLOW,
    "https://app.example.com/other": NOT_REGISTERED,
    "https://acme.co.uk/": NOT_VERIFIED,
    "https://example.net/": NOT_VERIFIED,
}
BY_KEY = GUARDED.replace("redirect_guard_org org_acme", f"redirect_guard_key {KEY}")


def edge_for(stack, fixture):
    return stack.nginx(BY_KEY, http=f"redirect_guard_public_key {fixture}/public-key;", start=False)


def numbered(folder, prefix):
    return {each.name.removeprefix(prefix): each.read_bytes() for each in folder.glob(f"{prefix}*")}


def test_every_format_has_a_fixture(stack, nginx):
    written = capture(stack.redis.client()).head, (nginx.cache / "current").read_bytes()
    (base,) = nginx.cache.glob("base-*")
    assert max(each[8] for each in (*written, base.read_bytes())) == len(FIXTURES)


@pytest.mark.parametrize("fixture", FIXTURES, ids=lambda each: each.name)
def test_a_stored_cache_folder_is_served(stack, fixture):
    nginx = edge_for(stack, fixture)
    shutil.copytree(fixture / "cache", nginx.cache)
    for file in nginx.cache.iterdir():
        file.chmod(0o666)
    nginx.start()
    await_verdicts(nginx, STORED)


@pytest.mark.parametrize("fixture", FIXTURES, ids=lambda each: each.name)
def test_stored_redis_values_are_served(stack, fixture):
    folder = fixture / "redis"
    updates = {value: int(score) for score, value in numbered(folder, "update-").items()}
    values = Values((folder / "head").read_bytes(), numbered(folder, "chunk-"), updates)
    plant(stack.redis.client(), values)
    nginx = edge_for(stack, fixture)
    nginx.start()
    await_verdicts(nginx, STORED)


@pytest.mark.parametrize("newer", ["seal", "base", "update"])
def test_a_newer_format_in_redis_is_refused_and_the_last_snapshot_kept(
    stack, sidecar, nginx, traffic, newer
):
    def with_newer_table(value):
        start = value.find(TABLE_MAGIC, PAYLOAD)
        return signed_by(sidecar, with_format(value, 99, start)) if start > 0 else value

    elsewhere = stack.add(RedisServer)
    sidecar.settings["redis"] = elsewhere.url
    sidecar.restart()
    wait_until(elsewhere.client().dbsize, "a base")
    wait_until(lambda: "published a whole" in sidecar.log.rpartition("stopping")[2], "a head")
    unseen = traffic.write()
    sidecar.stop()
    values = capture(elsewhere.client())
    newer_tables = altered(values, with_newer_table)
    plant(
        stack.redis.client(),
        {
            "seal": altered(values, lambda value: with_format(value, 99)),
            "base": values._replace(chunks=newer_tables.chunks),
            "update": values._replace(updates=newer_tables.updates),
        }[newer],
    )
    await_log(nginx, REFUSAL)
    assert "keeping the last good snapshot" in nginx.log
    assert nginx.request(target(unseen)).code == NOT_REGISTERED
    traffic.flow()
    stack.redis.client().flushall()
    sidecar.settings["redis"] = stack.redis.url
    sidecar.start()


def make_newer(file):
    draft = file.with_name("draft")
    draft.write_bytes(with_format(file.read_bytes(), 99))
    draft.chmod(0o644)
    draft.rename(file)


def test_a_newer_cache_file_does_not_displace_the_snapshot_in_use(nginx, traffic):
    wait_until(lambda: make_newer(nginx.cache / "current") or REFUSAL in nginx.log, "the refusal")
    traffic.flow()


@pytest.mark.parametrize("name", ["current", "base-*"])
def test_a_newer_cache_is_refused_at_start_and_replaced_from_redis(stack, nginx, name):
    nginx.stop()
    stack.redis.stop()
    make_newer(next(nginx.cache.glob(name)))
    nginx.start()
    await_log(nginx, REFUSAL)
    assert nginx.request(STATUS).status == 503
    stack.redis.start()
    await_verdicts(nginx, STANDING)
