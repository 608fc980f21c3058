"""Two installations meet in one Redis or one cache folder, and each edge stays with its own."""

import base64
import json
import shutil
import sqlite3
import time
from contextlib import closing
from pathlib import Path

import pytest

from redis_values import (
    HEAD, SIGNER, Values, altered, await_log, plant, signed_by, trusting, with_head,
)
from stack import request, wait_until
from stack.nginx import STATUS
from stack.redis_cluster import RedisCluster
from stack.redis_server import RedisServer
from traffic import (
    ALLOW, GUARDED, NOT_VERIFIED, OURS, STANDING, Traffic, await_verdicts, enrol, start_edge,
    target, verdict,
)

FIXTURES = Path(__file__).parent.parent / "fixtures"
THEIRS = "https://example.org/"
THEIR_ROWS = "organization_id,domain\norg_acme,example.org\norg_acme,example.net\n"
THEIR_VERDICTS = {THEIRS: ALLOW, OURS: NOT_VERIFIED}
COMPANY = "has company"

keyed_or_not = pytest.mark.parametrize("keyed", [True, False], ids=["keyed", "keyless"])


def stranger_to(stack, sidecar, *, same_key=False, rows=THEIR_ROWS, redis=None):
    """A stopped sidecar with another database. Its import has published nowhere that matters."""
    elsewhere = f"redis://127.0.0.1:{stack.reserve_port()}"
    stranger = stack.sidecar({"redis": elsewhere}, start=False)
    if same_key:
        shutil.copy(sidecar.folder / "signing-key", stranger.folder)
    if rows:
        stranger.run("import", "-", input=rows, check=True)
    stranger.settings["redis"] = (redis or stack.redis).url
    return stranger


def status_of(sidecar):
    result = sidecar.run("status", "--json")
    return result.returncode, json.loads(result.stdout)


def name_of(sidecar):
    return status_of(sidecar)[1]["installation"]


def silence(stack, sidecar, key, *, minutes):
    """Makes the head at `key` look as if its stopped sidecar had last written it that long ago."""
    redis = stack.redis.client()
    long_ago = time.time_ns() // 1_000_000 - minutes * 60_000
    redis.set(key, signed_by(sidecar, with_head(redis.get(key), confirmed_at=long_ago)))


def await_company(nginx, count):
    nginx.await_response(lambda each: each.expect(200).data["company"] == count, STATUS)


def assert_says_it_has_company(sidecar, other):
    await_log(sidecar, COMPANY)
    metric = b"\nredirect_guard_sidecar_company 1\n"
    wait_until(lambda: metric in request(sidecar.port, "/metrics").body, "the metric")
    code, status = status_of(sidecar)
    assert (code, status["company"]) == (1, [other])
    assert any(COMPANY in problem for problem in status["problems"])


@keyed_or_not
def test_a_mistyped_database_refuses_no_customer(stack, sidecar, owner, keyed):
    http = trusting(sidecar) if keyed else ""
    nginx = start_edge(stack, http=http)
    right, name = sidecar.database, name_of(sidecar)
    with Traffic(nginx, owner) as traffic:
        sidecar.settings["database"] = right + "-mistyped"
        sidecar.restart()
        assert_says_it_has_company(sidecar, name)
        await_company(nginx, 1)
        await_log(nginx, COMPANY)
        assert nginx.request(STATUS).data["installation"] == name
        start_edge(stack, http=http)

        stack.redis.client().flushall()
        await_log(nginx, "only snapshots of another installation")
        traffic.flow()
        sidecar.settings["database"] = right
        sidecar.restart()


@keyed_or_not
def test_staging_in_the_same_redis_refuses_no_customer(stack, sidecar, owner, keyed):
    nginx = start_edge(stack, http=trusting(sidecar) if keyed else "")
    staging = stranger_to(stack, sidecar)
    with Traffic(nginx, owner) as traffic:
        staging.start()
        assert_says_it_has_company(sidecar, name_of(staging))
        assert_says_it_has_company(staging, name_of(sidecar))
        await_company(nginx, 1)
        await_log(nginx, COMPANY)
        traffic.settle()

        theirs = stack.nginx(GUARDED, http=trusting(staging))
        await_verdicts(theirs, THEIR_VERDICTS)
        staging.operator.acting_for("org_acme").prove("example.com", stack.dns)
        await_verdicts(theirs, {"https://example.com/": ALLOW})
    assert nginx.log.count("fetched a whole snapshot") == 1


@keyed_or_not
@pytest.mark.parametrize("same_key", [True, False], ids=["same-key", "own-key"])
def test_a_stranger_that_is_first_in_an_emptied_redis_takes_no_edge(
    stack, sidecar, owner, keyed, same_key
):
    nginx = start_edge(stack, http=trusting(sidecar) if keyed else "")
    stranger = stranger_to(stack, sidecar, same_key=same_key)
    # An exiting worker closes connections that have sent nothing yet.
    with Traffic(nginx, owner, may_drop=True) as traffic:
        sidecar.stop()
        stack.redis.client().flushall()
        stranger.start()
        await_company(nginx, 1)
        nginx.reload()
        # For longer than a new signer's probation.
        nginx.await_response(lambda each: each.data["age_seconds"] > 5, STATUS)
        traffic.flow()
        sidecar.start()
        await_log(sidecar, "which came first")
        traffic.settle()


def test_company_needs_no_more_rights_than_the_release_asked_for(stack):
    reads = "~redirect-guard:* &redirect-guard:version -@all +getrange +hget +zrangebyscore"
    writes = "+hlen +scan +ttl +set +hset +zadd +zremrangebyscore +expire +persist +unlink +watch"
    redis = stack.redis.client()
    for rights in (
        f"edge on >pw {reads} +subscribe +ping",
        f"sidecar on >pw {reads} {writes} +unwatch +multi +exec +publish",
    ):
        redis.execute_command("ACL", "SETUSER", *rights.split())
    first = stranger_to(stack, None, rows="organization_id,domain\norg_acme,acme.co\n")
    second = stranger_to(stack, None)
    for each in (first, second):
        each.settings["redis"] = f"redis://sidecar:pw@{stack.redis.address}"
        each.run("publish")
    nginx = stack.nginx(
        GUARDED, http=trusting(second), redis_url=f"redis://edge:pw@{stack.redis.address}"
    )
    await_verdicts(nginx, THEIR_VERDICTS)
    assert "1 domain, 0 keys" in second.run("publish", "--replace", check=True).stdout
    assert redis.acl_log() == []


def test_in_a_cluster_a_latecomer_rotates_its_key_and_takes_the_first_place(stack):
    node = RedisCluster(stack, "redirect-guard:{snapshot}:", masters=2).masters[1]
    stranger = stranger_to(stack, None, redis=node)
    stranger.run("publish", check=True)
    sidecar = stack.sidecar({"redis": node.url})
    owner = enrol(sidecar, stack.dns)
    successor = stack.sidecar({"redis": stack.redis.url})
    nginx = start_edge(stack, http=trusting(sidecar, successor), redis_url=node.url)
    with Traffic(nginx, owner) as traffic:
        await_log(sidecar, "which came first")
        shutil.copy(successor.folder / "signing-key", sidecar.folder)
        sidecar.run("adopt-key", check=True)
        sidecar.restart()
        traffic.settle()
        sidecar.run("publish", "--replace", check=True)
        await_company(nginx, 0)
        await_log(nginx, "no other installation any more")
        sidecar.run("status", check=True)


def test_the_reports_end_when_the_stranger_has_gone(stack, sidecar, nginx):
    stranger_to(stack, sidecar).run("publish")
    await_company(nginx, 1)
    await_company(nginx, 0)
    await_log(sidecar, "no other installation publishes")
    sidecar.run("status", check=True)
    start_edge(stack)


def test_an_import_into_another_database_takes_no_edge(stack, sidecar, nginx, traffic):
    stranger = stranger_to(stack, sidecar, same_key=True, rows="")
    assert COMPANY in stranger.run("import", "-", input=THEIR_ROWS, check=True).stderr
    await_company(nginx, 1)


def test_a_new_edge_does_not_guess_between_two_installations(stack, sidecar, owner):
    staging = stranger_to(stack, sidecar)
    staging.start()
    await_log(sidecar, COMPANY)
    nginx = stack.nginx(GUARDED)
    await_log(nginx, "several installations")
    status = nginx.await_response(lambda each: each.error["details"]["company"] == 2, STATUS)
    assert (status.status, nginx.request(target(THEIRS)).status) == (503, 503)
    sidecar.run("publish", "--replace", check=True)
    await_verdicts(nginx, STANDING)


def test_what_a_stranger_left_long_ago_stops_no_new_edge_in_an_outage(stack, sidecar, owner):
    stranger = stranger_to(stack, sidecar, same_key=True)
    stranger.run("publish")
    sidecar.stop()
    silence(stack, stranger, f"{HEAD}:{name_of(stranger)}", minutes=60)
    silence(stack, sidecar, HEAD, minutes=1)
    start_edge(stack, http=trusting(sidecar))


@pytest.mark.parametrize("redis_remembers", [True, False])
def test_replace_takes_the_edges_across_and_back(stack, sidecar, owner, nginx, redis_remembers):
    owner.create_key()
    offline = start_edge(stack)
    offline.stop()
    successor = stranger_to(stack, sidecar, same_key=True)
    if not redis_remembers:
        sidecar.stop()
        stack.redis.client().flushall()

    looked = successor.run("publish")
    assert looked.returncode == int(redis_remembers)
    await_company(nginx, 1)
    assert verdict(nginx.request(target(OURS))) == ALLOW

    said = successor.run("publish", "--replace", check=True).stdout
    assert f"This database: installation {name_of(successor)}, 2 domains, 0 keys" in said
    assert (f"installation {name_of(sidecar)}, 1 domain, 1 key," in said) == redis_remembers
    successor.start()
    offline.start()
    for edge in (nginx, offline):
        await_verdicts(edge, THEIR_VERDICTS)
    await_log(nginx, "this edge has changed to installation")

    sidecar.run("publish", "--replace", check=True)
    await_verdicts(nginx, STANDING)


def test_replace_takes_no_edge_that_trusts_another_key(stack, sidecar, owner):
    nginx = start_edge(stack, http=trusting(sidecar))
    with Traffic(nginx, owner):
        stranger_to(stack, sidecar).run("publish", "--replace", check=True)
        await_company(nginx, 1)


def test_a_replacement_does_not_follow_its_database_to_another_redis(
    stack, sidecar, nginx, traffic
):
    staging = stranger_to(stack, sidecar, same_key=True, redis=stack.add(RedisServer))
    staging.run("publish", "--replace", check=True)
    staging.settings["redis"] = stack.redis.url
    sidecar.stop()
    stack.redis.client().flushall()
    staging.start()
    await_log(nginx, "only snapshots of another installation")
    traffic.flow()
    sidecar.start()


@pytest.mark.parametrize("setting", ["database", "state_dir"])
def test_publish_makes_neither_a_database_nor_a_key(sidecar, nginx, traffic, setting):
    right = sidecar.settings[setting]
    sidecar.settings[setting] = right + "-mistyped"
    result = sidecar.run("publish", "--replace")
    sidecar.settings[setting] = right
    assert result.returncode == 2 and "there is no" in result.stderr


@pytest.mark.both_databases
def test_a_restored_backup_is_the_same_installation_unless_it_is_made_new(
    stack, sidecar, nginx, traffic
):
    backup = stack.folder / "backup"
    sidecar.run("backup", backup, check=True)
    staging = stack.sidecar(start=False)
    staging.run("restore", "--as-new", backup, check=True)
    staging.start()
    staging.operator.acting_for("org_acme").prove("example.org", stack.dns)
    assert_says_it_has_company(staging, name_of(sidecar))
    await_company(nginx, 1)
    traffic.flow()

    sidecar.stop()
    restored = stack.sidecar({"state_dir": sidecar.settings["state_dir"]}, start=False)
    restored.run("restore", backup, check=True)
    assert name_of(restored) == name_of(sidecar)
    stack.redis.client().flushall()
    restored.start()
    traffic.owner = restored.operator.acting_for("org_acme")


def test_a_copy_with_the_same_key_is_reported(stack, sidecar, owner):
    copy = stack.sidecar({"state_dir": sidecar.settings["state_dir"]}, start=False)
    sidecar.run("backup", copy.folder / "guard.db", check=True)
    copy.start()
    for each in (sidecar, copy):
        await_log(each, "a copy of its database")


def test_a_restore_that_redis_is_ahead_of_is_no_company(stack, sidecar, owner):
    restored = stack.sidecar({"state_dir": sidecar.settings["state_dir"]}, start=False)
    sidecar.run("backup", restored.folder / "guard.db", check=True)
    sidecar.stop()
    # A minute ahead, or the first commit of the restored sidecar would pass it.
    with closing(sqlite3.connect(sidecar.folder / "guard.db")) as database, database:
        database.execute("INSERT INTO changes SELECT MAX(version) + 60000000, 'nothing', '' "
                         "FROM changes")
    sidecar.run("publish", check=True)
    restored.start()
    await_log(restored, "published a whole snapshot")
    # Company is reported at the look that follows.
    restored.operator.acting_for("org_acme").prove("example.org", stack.dns)
    restored.run("status", check=True)
    assert COMPANY not in restored.log


def test_a_copy_with_a_key_of_its_own_is_reported(stack, sidecar, nginx, traffic):
    copy = stack.sidecar(start=False)
    sidecar.run("backup", copy.folder / "guard.db", check=True)
    # The first start makes a key, and finds that the database has another.
    copy.run("serve")
    copy.run("adopt-key", check=True)
    copy.start()
    await_log(sidecar, "a copy of its database")
    copy.stop()


@pytest.mark.parametrize("differs", ["redis", "redis-database", "key"])
def test_instances_on_one_cache_folder_keep_their_own_lists(stack, sidecar, owner, differs):
    ours = start_edge(stack, http=trusting(sidecar) if differs == "key" else "")
    staging = stranger_to(stack, sidecar)
    if differs == "redis":
        staging.settings["redis"] = stack.add(RedisServer).url
    elif differs == "redis-database":
        staging.settings["redis"] += "/1"
    staging.start()
    theirs = stack.nginx(redis_url=staging.settings["redis"], start=False)
    theirs.cache = ours.cache
    theirs.configure(GUARDED, http=trusting(staging) if differs == "key" else "")
    with Traffic(ours, owner):
        theirs.start()
        assert verdict(theirs.request(target(OURS))) != ALLOW
        await_verdicts(theirs, THEIR_VERDICTS)

    for server in stack.servers:
        server.stop()
    for edge, expected in ((theirs, THEIR_VERDICTS), (ours, STANDING)):
        edge.start()
        assert {url: verdict(edge.request(target(url))) for url in expected} == expected


def test_instances_share_a_snapshot_until_their_settings_part(stack, sidecar, owner, nginx):
    other = stack.nginx(start=False)
    other.cache = nginx.cache
    other.configure(GUARDED)
    other.start()
    assert verdict(other.request(target(OURS))) == ALLOW
    assert not list(nginx.cache.glob("instance-*"))

    staging = stranger_to(stack, sidecar, same_key=True, redis=stack.add(RedisServer))
    staging.start()
    with Traffic(nginx, owner):
        other.redis_url = staging.settings["redis"]
        other.configure(GUARDED)
        other.reload()
        await_company(other, 1)
        assert verdict(other.request(target(OURS))) == ALLOW
        staging.run("publish", "--replace", check=True)
        await_verdicts(other, THEIR_VERDICTS)


def released_database(stack, *, later_event=False):
    sidecar = stack.sidecar(start=False)
    with closing(sqlite3.connect(sidecar.folder / "guard.db")) as database:
        database.executescript((FIXTURES / "database-schema-5.sql").read_text())
        if later_event:
            database.executescript(
                "INSERT INTO events VALUES ('evt_07', NULL, NULL, 'operator', 'a', '', '{}', 1);"
                "INSERT INTO changes VALUES (1797900000000000, 'nothing', '');"
            )
    return sidecar


def plant_released_snapshot(stack, sidecar):
    """The stored values of format 1, as this sidecar's key would have signed them."""
    folder = FIXTURES / "snapshot-format-1" / "redis"
    updates = {each.read_bytes(): int(each.name[7:]) for each in folder.glob("update-*")}
    values = Values((folder / "head").read_bytes(), {0: (folder / "chunk-0").read_bytes()}, updates)
    name = base64.b64decode((sidecar.folder / "public-key").read_text().splitlines()[1])[-32:]

    def resigned(value):
        return signed_by(sidecar, value[:SIGNER] + name + value[SIGNER + len(name):])

    plant(stack.redis.client(), altered(values, resigned))


def test_every_copy_of_a_released_database_derives_one_identity(stack):
    copies = [released_database(stack), released_database(stack, later_event=True)]
    restored = stack.sidecar(start=False)
    restored.run("restore", copies[0].folder / "guard.db", check=True)
    for each in (*copies, restored):
        # Or `status` would wait for a snapshot.
        each.settings["redis"] = f"redis://127.0.0.1:{stack.reserve_port()}"
    (name,) = {name_of(each) for each in (*copies, restored)}
    assert name not in (None, name_of(stack.sidecar()))


@keyed_or_not
@pytest.mark.parametrize("redis_remembers", [True, False])
def test_a_released_snapshot_stays_until_its_own_database_is_upgraded(
    stack, keyed, redis_remembers
):
    # The stored snapshot allows this, and the stored database does not.
    before = "https://acme.co/anything"
    empty = stack.sidecar()
    wait_until(lambda: stack.redis.client().exists(HEAD), "a snapshot")
    empty.stop()
    plant_released_snapshot(stack, empty)
    nginx = stack.nginx(GUARDED, http=trusting(empty) if keyed else "")
    await_verdicts(nginx, {before: ALLOW})
    if not redis_remembers:
        stack.redis.client().flushall()

    empty.start()
    await_company(nginx, 1)
    assert verdict(nginx.request(target(before))) == ALLOW

    upgraded = released_database(stack)
    shutil.copy(empty.folder / "signing-key", upgraded.folder)
    upgraded.run("publish")
    name = name_of(upgraded)
    nginx.await_response(lambda each: each.data["installation"] == name, STATUS)
    await_verdicts(nginx, {"https://pr-7.acme.co/cb": ALLOW})


def test_what_an_empty_database_left_behind_gives_way(stack):
    mistyped = stack.sidecar()
    nginx = stack.nginx(GUARDED)
    await_verdicts(nginx, {THEIRS: NOT_VERIFIED})
    mistyped.stop()
    silence(stack, mistyped, HEAD, minutes=1)
    right = stranger_to(stack, mistyped, same_key=True)
    right.start()
    right.run("status", check=True)
    await_verdicts(nginx, THEIR_VERDICTS)
