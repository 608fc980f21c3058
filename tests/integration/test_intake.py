"""How the sidecar takes the edges' reports: once each, within bounds, and owning up to any loss."""

import re
import time

import pytest

from stack import request, wait_until
from stack.database import SQLITE, query
from stack.feedback import ScriptedEdge, refusal, traffic

pytestmark = pytest.mark.both_databases

DAY = 24 * 3600 * 1000
RELEASED_RIGHTS = """~redirect-guard:* resetchannels &redirect-guard:version -@all +getrange +hget
    +hlen +zrangebyscore +scan +ttl +set +hset +zadd +zremrangebyscore +expire +persist +unlink
    +watch +unwatch +multi +exec +publish +select +role"""


@pytest.fixture(scope="module")
def key(module_stack, sidecar):
    return ScriptedEdge(module_stack.redis.client(), sidecar).key


@pytest.fixture
def edge(module_stack, sidecar, key):
    """The only edge that the sidecar knows, and it has lost nothing."""
    client = module_stack.redis.client()
    wait_until(lambda: not client.exists(key) or not client.xlen(key), "an empty stream")
    for table in "edges", "traffic_hours":
        query(sidecar.database, f"DELETE FROM {table}")
    edge = ScriptedEdge(client, sidecar, key=key)
    edge.report()
    assert not has_loss(sidecar)
    return edge


@pytest.fixture
def org(owner):
    return owner.organization


def has_loss(sidecar):
    return bool(query(sidecar.database, "SELECT 1 FROM traffic_hours WHERE last_loss_at > 0"))


def totals(sidecar, org, columns="allowed, refused, not_judged"):
    sql = f"SELECT {columns} FROM organization_traffic WHERE organization_id = ?"
    return next(iter(query(sidecar.database, sql, org)), None)


def has_unlisted(sidecar, org):
    return totals(sidecar, org, "last_unlisted_refusal_at") != (None,)


def hosts(sidecar, org):
    sql = "SELECT host FROM refusals WHERE organization_id = ?"
    return {host for (host,) in query(sidecar.database, sql, org)}


def metric(sidecar, name):
    text = request(sidecar.port, "/metrics").body.decode()
    found = re.search(rf"(?m)^redirect_guard_sidecar_{re.escape(name)} (.*)", text)
    return found and float(found[1])


def test_reports_add_up_and_make_no_version(sidecar, edge, org):
    version = sidecar.operator.get("/v1/snapshot").data["version"]
    lines = [traffic(org, 10, 2, 1), traffic("", refused=5), traffic("org_unknown"), traffic("\0")]
    details = [refusal(org, "https://a.com/1", count=2), refusal("org_unknown", "https://a.com/")]
    edge.report(lines, details)
    edge.report([traffic(org, 1, 1)], [refusal(org, "https://a.com/2", enforced=True)])

    assert totals(sidecar, org) == (11, 3, 1)
    assert totals(sidecar, "org_unknown") is None
    (row,) = sidecar.operator.get(f"/v1/refusals?organization_id={org}").data["refusals"]
    assert (row["host"], row["path"], row["count"], row["enforced"]) == ("a.com", "/2", 3, True)
    sums = "SUM(allowed), SUM(refused), SUM(not_judged), SUM(refused_unattributed)"
    assert query(sidecar.database, f"SELECT {sums} FROM traffic_hours") == [(11, 3, 1, 5)]
    assert not has_loss(sidecar) and not has_unlisted(sidecar, org)
    assert sidecar.operator.get("/v1/snapshot").data["version"] == version
    wait_until(lambda: edge.client.xlen(edge.key) == 0, "the stream to be trimmed")
    assert metric(sidecar, 'feedback_reports_total{outcome="taken"}') >= 2


def test_a_repeat_counts_once_and_an_orderly_restart_is_no_loss(sidecar, edge, org):
    report = edge.next_report([traffic(org, 1)])
    edge.add(report)
    edge.await_saved()
    edge.add(report)
    edge.send(last=True)
    edge.restart()
    edge.report([traffic(org, 1)])
    assert totals(sidecar, org) == (2, 0, 0)
    assert not has_loss(sidecar)


LOSSES = {
    "gap": lambda edge: edge.next_report(),
    "admitted": lambda edge: edge.send(lost=True),
    "crash": lambda edge: edge.restart(),
    "unattributed": lambda edge: edge.send([traffic("", not_judged=1)]),
    "unknown past": lambda edge: edge.add(edge.next_report(edge="other")),
    "unreadable": lambda edge: edge.add("{"),
    "forgotten": lambda edge: edge.sidecar.operator.delete(f"/v1/edges/{edge.id}").expect(200),
}


@pytest.mark.parametrize("cause", LOSSES)
def test_a_loss_is_recorded(sidecar, edge, cause):
    LOSSES[cause](edge)
    edge.report()
    assert has_loss(sidecar)


def test_bad_reports_are_left_out_and_stop_no_other(module_stack, sidecar, edge, org):
    forger = ScriptedEdge(edge.client, sidecar, "forger", edge.key)
    good = [traffic(org, 1000)]
    for fields in [
        {"format": 2}, {"edge": ""}, {"edge": "A"}, {"edge": "a" * 65}, {"run": "\0"},
        {"sequence": 0}, {"sequence": 2**63}, {"version": -1}, {"version": 1.5}, {"lost": 0},
        {"name": None}, {"padding": "x" * 65536},
    ]:
        forger.send(good, **fields)
    for line in traffic(org, -1), traffic(org, 2**62), traffic(org, "1"), {}, 7:
        forger.send([*good, line])
    for text in b"", b"\xff", b"[]", b"[" * 60000:
        forger.add(text)
    edge.client.xadd(edge.key, {"other": "field"})
    edge.report([traffic(org, 1)])
    assert totals(sidecar, org) == (1, 0, 0)
    assert [each["id"] for each in sidecar.operator.get("/v1/edges").data["edges"]] == [edge.id]


def test_a_bad_detail_is_counted_but_not_listed(sidecar, edge, org):
    faults = [
        {"reason": "newer_reason"}, {"reason": "granted"}, {"path": "/?token=1"}, {"count": 0},
        {"host": "a\0"}, {"host": "a" * 256}, {"origin": "https://me@a.com"}, {"path": "/é"},
    ]
    details = [refusal(org, "https://bad.com/") | fault for fault in faults]
    details.append(refusal(org, "https://good.com/", field="\0\x1b"))
    edge.report([traffic(org, refused=len(details))], details, name="\0")
    assert hosts(sidecar, org) == {"good.com"}
    assert has_unlisted(sidecar, org) and not has_loss(sidecar)


def test_totals_stop_short_of_overflowing(sidecar, edge, org):
    edge.report([traffic(org, 1)])
    query(sidecar.database, "UPDATE organization_traffic SET allowed = ?", 2**53 - 2)
    edge.report([traffic(org, 10**10)] * 100)
    assert totals(sidecar, org) == (2**53 - 1, 0, 0)


def test_a_flood_of_hosts_evicts_only_its_own_organizations(sidecar, edge, org):
    quiet = sidecar.operator.create_organization().organization
    edge.report([traffic(quiet, refused=1)], [refusal(quiet, "https://quiet.com/")])
    for wave in range(3):
        details = [refusal(org, f"https://{wave}-{number}.com/") for number in range(90)]
        edge.report([traffic(org, refused=90)], details)
        assert has_unlisted(sidecar, org) == (wave > 0)
    assert len(hosts(sidecar, org)) == 100
    assert {each["host"] for each in details} < hosts(sidecar, org)
    assert hosts(sidecar, quiet) == {"quiet.com"} and not has_unlisted(sidecar, quiet)


def stored_bytes(sidecar):
    """PostgreSQL reuses the room of deleted rows after a vacuum, which it runs by itself."""
    if sidecar.database.startswith(SQLITE):
        sql = "SELECT page_count * page_size FROM pragma_page_count, pragma_page_size"
    else:
        query(sidecar.database, "VACUUM refusals")
        sql = "SELECT pg_total_relation_size('refusals')"
    return query(sidecar.database, sql)[0][0]


def test_a_flood_of_distinct_refusals_leaves_the_database_bounded(sidecar, edge, org):
    orgs = [org, sidecar.operator.create_organization().organization, "org_unknown"]
    sizes = []
    for _ in range(20):
        for flooded in orgs * 3:
            urls = (f"https://{edge.sequence}-{each}.com/{'x' * 250}" for each in range(100))
            edge.send([traffic(flooded, refused=100)], [refusal(flooded, url) for url in urls])
        edge.await_saved()
        sizes.append(stored_bytes(sidecar))
    assert [len(hosts(sidecar, each)) for each in orgs] == [100, 100, 0]
    assert totals(sidecar, org) == (0, 6000, 0)
    # Only a third of these waves' rows, if kept, would take over a mebibyte.
    assert sizes[-1] - sizes[4] < 512 * 1024
    wait_until(lambda: edge.client.xlen(edge.key) == 0, "the stream to be trimmed")


def test_a_crowded_table_keeps_a_few_refusals_of_each_organization(stack):
    sidecar = stack.sidecar()
    crowd, org = (sidecar.operator.create_organization().organization for _ in range(2))
    query(
        sidecar.database,
        """INSERT INTO refusals
               (id, organization_id, host, field, reason, origin, path, enforced, count, first_at,
                last_at)
           WITH RECURSIVE numbers (n) AS
               (SELECT 1 UNION ALL SELECT n + 1 FROM numbers WHERE n < 199980)
           SELECT 'ref_' || n, ?, 'h' || n, '', '', '', '', 0, 1, 0, ? FROM numbers""",
        crowd,
        int(time.time() * 1000),
    )
    edge = ScriptedEdge(stack.redis.client(), sidecar)
    edge.report([], [refusal(org, f"https://{number}.com/") for number in range(20)])
    assert len(hosts(sidecar, org)) == 20
    edge.report([], [refusal(org, "https://latest.com/")])
    assert len(hosts(sidecar, org)) == 10 and "latest.com" in hosts(sidecar, org)
    assert has_unlisted(sidecar, org)


def test_only_a_stopped_edge_makes_room_for_one_too_many(sidecar, edge):
    for number in range(1005):
        ScriptedEdge(edge.client, sidecar, f"many-{number}", edge.key).send()
    edge.report(last=True)
    assert query(sidecar.database, "SELECT COUNT(*) FROM edges") == [(1000,)]
    assert has_loss(sidecar)
    ScriptedEdge(edge.client, sidecar, "late", edge.key).report()
    assert query(sidecar.database, "SELECT COUNT(*), SUM(stopped) FROM edges") == [(1000, 0)]


@pytest.mark.parametrize("damage", ["future", "last possible", "wrong type"])
def test_a_spoilt_stream_is_begun_afresh(sidecar, edge, org, damage):
    if damage == "wrong type":
        edge.client.set(edge.key, "text")
    else:
        id = f"{2**64 - 1}-{2**64 - 1}" if damage == "last possible" else f"{2**50}-0"
        edge.client.xadd(edge.key, {"report": "{}"}, id=id)
    wait_until(lambda: not edge.client.exists(edge.key), "the stream to be discarded")
    assert has_loss(sidecar)
    edge.report([traffic(org, 1)])
    assert totals(sidecar, org) == (1, 0, 0)


def test_a_redis_that_went_back_neither_repeats_nor_hides_reports(sidecar, edge, org):
    with edge.client.pipeline() as both:
        both.xadd(edge.key, {"report": edge.next_report([traffic(org, 1)], last=True)})
        copy = both.dump(edge.key).execute()[-1]
    edge.await_saved()
    edge.restart()
    edge.report([traffic(org, 1)])
    edge.client.restore(edge.key, 0, copy, replace=True)
    wait_until(lambda: edge.client.xlen(edge.key) == 0, "the old report to be read")
    edge.client.delete(edge.key)
    edge.report([traffic(org, 1)], at=int(time.time() * 1000) - DAY)
    assert totals(sidecar, org) == (3, 0, 0)
    assert not has_loss(sidecar)


def test_two_sidecars_count_each_report_once_though_one_is_killed(stack):
    first = stack.sidecar()
    second = stack.sidecar(first.shared_settings)
    orgs = [f"o{number}" for number in range(75)]
    rows = "".join(f"{org},{org}.com\n" for org in orgs)
    first.run("import", "-", input="organization_id,domain\n" + rows, check=True)
    one = ScriptedEdge(stack.redis.client(), first)
    edges = [one, ScriptedEdge(one.client, first, "edge-2", one.key)]
    lines = [traffic(org, 2, 1) for org in orgs], [refusal(org, "https://a.com/") for org in orgs]
    for number in range(100):
        for edge in edges:
            edge.send(*lines)
        if number % 20 == 19:
            edges[1].await_saved()
        if number == 50:
            second.kill()
            second.start()
    sql = "SELECT allowed, count, COUNT(*) FROM organization_traffic NATURAL JOIN refusals"
    assert query(first.database, sql + " GROUP BY 1, 2") == [(400, 200, 75)]
    assert not has_loss(first)


def test_old_records_expire_and_a_long_outage_is_a_loss(stack):
    sidecar = stack.sidecar()
    org = sidecar.operator.create_organization().organization
    edge = ScriptedEdge(stack.redis.client(), sidecar)
    now = int(time.time() * 1000)
    edge.send([], [refusal(org, "https://old.com/")], at=now - 91 * DAY)
    edge.report([], [refusal(org, "https://recent.com/")], at=now - 29 * DAY, last=True)
    sidecar.stop()
    assert not has_loss(sidecar)
    query(sidecar.database, "UPDATE settings SET value = '1' WHERE name = 'feedback_read_at'")
    sidecar.start()
    wait_until(lambda: has_loss(sidecar), "the loss")
    assert hosts(sidecar, org) == {"recent.com"}
    assert sidecar.operator.get("/v1/edges").data["edges"] == []
    assert query(sidecar.database, "SELECT MIN(hour) FROM traffic_hours")[0][0] > now - 90 * DAY


@pytest.mark.parametrize("minutes_missing", [1, 30])
def test_an_outage_is_no_loss_if_the_stream_reaches_back_to_its_start(stack, minutes_missing):
    sidecar = stack.sidecar()
    edge = ScriptedEdge(stack.redis.client(), sidecar)
    start = int(time.time() * 1000) - 3600_000
    edge.report(at=start)
    sidecar.stop()
    sql = "UPDATE settings SET value = ? WHERE name = 'feedback_read_at'"
    query(sidecar.database, sql, str(start))
    edge.client.delete(edge.key)
    edge.send(at=start + minutes_missing * 60_000)
    sidecar.start()
    edge.report()
    assert has_loss(sidecar) == (minutes_missing > 10)


def test_a_restored_backup_is_a_loss_before_any_sidecar_runs(stack):
    sidecar = stack.sidecar()
    ScriptedEdge(stack.redis.client(), sidecar).report(last=True)
    sidecar.run("backup", stack.folder / "backup.db", check=True)
    restored = stack.sidecar(start=False)
    restored.run("restore", stack.folder / "backup.db", check=True)
    assert has_loss(restored) and not has_loss(sidecar)


def test_a_redis_user_from_before_feedback_still_publishes_and_is_told_once(stack):
    rights = ["on", ">password", *RELEASED_RIGHTS.split()]
    stack.redis.client().execute_command("ACL", "SETUSER", "old", *rights)
    sidecar = stack.sidecar({"redis": f"redis://old:password@{stack.redis.address}"})
    wait_until(lambda: metric(sidecar, "feedback_reading") == 0, "the metric")
    headers = sidecar.operator.headers | {"Prefer": "wait=5"}
    answer = request(sidecar.port, "/v1/orgs", json={"name": "Acme"}, headers=headers).expect(201)
    assert "outcome=no_feedback" in answer.headers["Redirect-Guard-Edges"]
    wait_until(lambda: request(sidecar.port, "/readyz").status == 200, "readiness")
    (warning,) = [line for line in sidecar.log.splitlines() if "feedback" in line]
    assert "+xread +xlen +xdel +time" in warning
