"""What the sidecar keeps in Redis, for tests that read, copy, damage or forge it."""

import hashlib
import struct
import subprocess
from collections import namedtuple

from stack import wait_until
from stack.nginx import STATUS
from stack.paths import program

HEAD = "redirect-guard:head"
UPDATES = "redirect-guard:updates"
BASE = "redirect-guard:base:"
NOTICES = "redirect-guard:version"

# Offsets in a sealed value. Tables and cache files have their format at the same place.
FORMAT, SIGNATURE, SIGNER, PAYLOAD = 8, 12, 76, 112
HEAD_LAYOUT = struct.Struct("<QqQQQQQ")
Head = namedtuple("Head", "version confirmed_at base base_version chunks updates update_bytes")


def head_of(redis):
    return Head(*HEAD_LAYOUT.unpack_from(redis.get(HEAD), PAYLOAD))


def with_head(value, **fields):
    head = Head(*HEAD_LAYOUT.unpack_from(value, PAYLOAD))._replace(**fields)
    return value[:PAYLOAD] + HEAD_LAYOUT.pack(*head) + value[PAYLOAD + HEAD_LAYOUT.size:]


def with_format(value, number, start=0):
    at = start + FORMAT
    return value[:at] + struct.pack("<I", number) + value[at + 4:]


def signed_by(sidecar, value):
    digest = sidecar.folder / "digest"
    digest.write_bytes(hashlib.sha256(value[SIGNER:]).digest())
    sign = ["pkeyutl", "-sign", "-rawin", "-inkey", sidecar.folder / "signing-key", "-in", digest]
    signature = subprocess.run([program("openssl"), *sign], capture_output=True, check=True).stdout
    return value[:SIGNATURE] + signature + value[SIGNER:]


Values = namedtuple("Values", "head chunks updates")


def capture(redis):
    """The head's value, its base's chunks by index, and the updates' scores by value."""
    head = redis.get(HEAD)
    base = Head(*HEAD_LAYOUT.unpack_from(head, PAYLOAD)).base
    updates = dict(redis.zrange(UPDATES, 0, -1, withscores=True))
    return Values(head, redis.hgetall(f"{BASE}{base}"), updates)


def altered(values, change):
    return Values(
        change(values.head),
        {index: change(chunk) for index, chunk in values.chunks.items()},
        {change(update): score for update, score in values.updates.items()},
    )


def plant(redis, values):
    """Makes `values` all that Redis holds, in one step."""
    base = Head(*HEAD_LAYOUT.unpack_from(values.head, PAYLOAD)).base
    steps = redis.pipeline().flushdb().set(HEAD, values.head)
    steps.hset(f"{BASE}{base}", mapping=values.chunks)
    if values.updates:
        steps.zadd(UPDATES, values.updates)
    steps.execute()


def calls(redis, command, count="calls"):
    return redis.info("commandstats").get(f"cmdstat_{command}", {}).get(count, 0)


def await_look(redis):
    """Returns once the one edge has acted on what Redis holds. No sidecar may be running."""
    # Each look reads the head and the roster.
    goal = calls(redis, "getrange") + 4

    def has_looked():
        redis.publish(NOTICES, 0)
        return calls(redis, "getrange") >= goal

    wait_until(has_looked, "the edge to look at Redis")


def await_log(server, text):
    wait_until(lambda: text in server.log, f"{server.folder.name} to log {text!r}")


def await_redis(nginx, state):
    nginx.await_response(lambda each: each.expect(200).data["redis"] == state, STATUS)


def trusting(*sidecars):
    """The directives for the sidecars' public keys."""
    return "".join(f"redirect_guard_public_key {each.folder}/public-key;" for each in sidecars)
