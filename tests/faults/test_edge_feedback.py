"""The edge's end of feedback, read straight from Redis."""

import os
import re
import signal
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from threading import Event

import pytest

from processes import fetching_worker, usage
from redis_setups import PASSWORD, grant_documented_rights, secret_file
from redis_values import await_log
from reports import (
    KEY, SERVER, call, connect, flood, publish, raw_reports, refusals_in, reports,
    start_reporting, stream_of, traffic_in, whole_run,
)
from stack import wait_until
from stack.nginx import STATUS
from stack.paths import SANITIZER_RUNTIME
from stack.redis_cluster import RedisCluster
from stack.redis_server import RedisServer
from traffic import OURS, UNANSWERED, target

FOREIGN = "https://example.org/"
ONE_ALLOWED = {("org_acme", "allowed"): 1}
KIB = 1024
MIB = 1024 * KIB


@pytest.fixture
def publisher(stack):
    return publish(stack)


@pytest.fixture
def redis(stack, publisher):
    return stack.redis.client()


@pytest.fixture
def nginx(stack, publisher):
    return start_reporting(stack)


def await_traffic(redis, wanted):
    wait_until(lambda: traffic_in(reports(redis)) == wanted, f"reports of {wanted}")


def test_each_request_is_counted_once_for_its_caller(nginx, redis):
    keyed = {"Authorization": f"Bearer {KEY}"}
    for _ in range(20):
        assert call(nginx, "org_acme", OURS) == 200
        assert call(nginx, "org_acme", FOREIGN) == 400
    assert call(nginx, "org_quiet", FOREIGN) == 200
    assert call(nginx, "org_quiet", OURS, "/stale") == 503
    assert call(nginx, "x" * 300, OURS) == 400
    nginx.request("/", headers={"X-Org": "org_acme"}).expect(200)
    nginx.request("/keyed" + target(OURS), headers={"Authorization": "made-up"}).expect(401)
    as_json = keyed | {"Content-Type": "application/json"}
    nginx.request("/keyed", body=b'{"redirect_url":', headers=as_json).expect(400)
    never_sent = {"Content-Type": "application/json", "Content-Length": "50"}
    for caller in (keyed, {}):
        nginx.request("/unread", method="GET", headers=caller | never_sent).expect(200)

    sent = whole_run(nginx, redis)
    assert traffic_in(sent) == {
        ("org_acme", "allowed"): 20, ("org_acme", "refused"): 21, ("org_acme", "not_judged"): 1,
        ("org_quiet", "refused"): 1, ("org_quiet", "not_judged"): 1, ("", "refused"): 2,
    }
    assert refusals_in(sent, "organization", "host", "field", "reason", "enforced") == {
        ("org_acme", "example.org", "redirect_url", "domain_not_verified", True): 20,
        ("org_acme", "", "", "malformed_json", True): 1,
        ("org_quiet", "example.org", "redirect_url", "domain_not_verified", False): 1,
    }


def test_a_report_has_no_secret_and_stays_json_whatever_the_url(nginx, redis):
    for url in [
        "https://a.example:8443/cb?code=secret",
        "https://b.example/cb#secret",
        "https://ann:secret@c.example/",
        f"https://ann:{'secret' * 200}@d.example/",
        'https://e.example/"\\\x01é',
        "https://f.example/" + "a" * 3000,
    ]:
        assert call(nginx, "org_acme", url) == 400
    assert set(refusals_in(whole_run(nginx, redis), "origin", "path")) == {
        ("https://a.example:8443", "/cb"),
        ("https://b.example", "/cb"),
        ("https://c.example", "/"),
        ("", ""),
        ("https://e.example", "/%22\\%01%C3%A9"),
        ("https://f.example", "/" + "a" * 255),
    }
    assert b"secret" not in b"".join(raw_reports(redis))


def test_an_edge_keeps_its_id_over_a_restart_and_shares_it_with_no_other(stack, nginx, redis):
    def runs():
        return {(report["edge"], report["run"]) for report in reports(redis)}

    [(edge, _)] = runs()
    nginx.restart()
    wait_until(lambda: len(runs()) == 2, "a second run")
    assert {each for each, _ in runs()} == {edge}
    start_reporting(stack)
    wait_until(lambda: len({each for each, _ in runs()}) == 2, "a second edge")


def test_an_edge_without_feedback_writes_nothing(stack, redis):
    nginx = stack.nginx(SERVER)
    nginx.await_status(200, target(OURS), headers={"X-Org": "org_acme"})
    nginx.stop()
    assert redis.keys("*feedback*") == []


def leader_of(nginx, redis):
    """The worker that holds the connection on which reports arrive."""
    [port] = wait_until(lambda: [
        int(each["addr"].rpartition(":")[2])
        for each in redis.client_list() if each["cmd"] == "expire"
    ], "a reporter")
    rows = map(str.split, Path("/proc/net/tcp").read_text().splitlines())
    sockets = {f"socket:[{row[9]}]" for row in rows if row[1].endswith(f":{port:04X}")}
    return next(
        pid for pid in nginx.worker_pids()
        if sockets & {Path(os.path.realpath(fd)).name for fd in Path(f"/proc/{pid}/fd").iterdir()}
    )


def test_a_version_is_reported_only_when_every_worker_has_it(stack, publisher, redis):
    nginx = start_reporting(stack, workers=3)
    old = nginx.request(STATUS).data["version"]
    wait_until(lambda: reports(redis)[-1]["version"] == old, "the first version")
    working = {leader_of(nginx, redis), wait_until(lambda: fetching_worker(nginx))}
    laggard = min(nginx.worker_pids() - working)
    os.kill(laggard, signal.SIGSTOP)
    try:
        publisher.run("import", "-", input="organization_id,domain\norg_new,new.co\n", check=True)
        beyond = len(reports(redis)) + 2
        wait_until(lambda: len(reports(redis)) >= beyond, "two more reports")
        assert max(report["version"] for report in reports(redis)) == old
    finally:
        os.kill(laggard, signal.SIGCONT)
    new = nginx.await_response(lambda each: each.data["version"] > old, STATUS).data["version"]
    wait_until(lambda: reports(redis)[-1]["version"] == new, "the new version")


def test_reloads_under_load_lose_nothing(nginx, redis):
    done = Event()

    def keep_calling():
        while not done.is_set():
            try:
                call(nginx, "org_acme", OURS)
                call(nginx, "org_acme", FOREIGN)
            except UNANSWERED:
                # An exiting worker closes the connections that have sent nothing yet.
                continue

    with ThreadPoolExecutor() as pool:
        calling = pool.submit(keep_calling)
        try:
            for _ in range(4):
                nginx.reload()
        finally:
            done.set()
        calling.result()
    verdicts = nginx.await_status(200, STATUS).data["verdicts"]
    assert traffic_in(whole_run(nginx, redis)) == {
        ("org_acme", "allowed"): verdicts["allow"], ("org_acme", "refused"): verdicts["deny"],
    }


def test_a_request_that_ends_in_a_draining_worker_is_counted(stack, redis):
    nginx = start_reporting(stack, workers=1)
    body = b'{"redirect_url":"%s"}' % OURS.encode()
    with connect(nginx) as wire:
        wire.sendall(
            b"GET / HTTP/1.1\r\nHost: edge\r\nX-Org: org_acme\r\nExpect: 100-continue\r\n"
            b"Content-Type: application/json\r\nContent-Length: %d\r\n\r\n" % len(body)
        )
        assert b"100 Continue" in wire.recv(KIB)
        nginx.signal(signal.SIGHUP)
        await_log(nginx, "gracefully shutting down")
        call(nginx, "org_acme", OURS)
        await_traffic(redis, ONE_ALLOWED)
        wire.sendall(body)
        assert b"200 OK" in wire.recv(KIB)
    assert traffic_in(whole_run(nginx, redis)) == {("org_acme", "allowed"): 2}


def test_a_crash_of_the_reporting_worker_is_told_as_a_loss(nginx, redis):
    nginx.expect_complaint("exited on signal 9")
    os.kill(leader_of(nginx, redis), signal.SIGKILL)
    wait_until(lambda: any(report["lost"] for report in reports(redis)), "a loss")
    nginx.await_status(200, STATUS)
    call(nginx, "org_acme", OURS)
    nginx.stop()
    assert traffic_in(reports(redis)) == ONE_ALLOWED and reports(redis)[-1]["last"]


def connection_to_another_worker(nginx, pid):
    wire = connect(nginx)
    wire.sendall(b"HEAD / HTTP/1.1\r\nHost: edge\r\n\r\n")
    return wire.close() if b"X-Worker: %d\r\n" % pid in wire.recv(KIB) else wire


def test_a_reporter_that_stalls_holds_up_no_request_and_tells_of_the_loss(nginx, redis):
    leader = leader_of(nginx, redis)
    wire = wait_until(lambda: connection_to_another_worker(nginx, leader), "another worker")
    os.kill(leader, signal.SIGSTOP)
    try:
        # More than a ring holds.
        flood(wire, [("x" * 128, FOREIGN)] * 9000)
    finally:
        os.kill(leader, signal.SIGCONT)
    nginx.stop()
    sent = reports(redis)
    assert any(report["lost"] for report in sent)
    assert 7000 < traffic_in(sent)["x" * 128, "refused"] < 9000


def test_counts_wait_while_redis_is_down(stack, publisher):
    inbox = stack.add(RedisServer, start=False)
    nginx = start_reporting(stack, http=f"redirect_guard_feedback_redis {inbox.url};")
    assert call(nginx, "org_acme", OURS) == 200
    await_log(nginx, "cannot send feedback")
    inbox.start()
    await_log(nginx, "sending feedback again")
    assert traffic_in(whole_run(nginx, inbox.client())) == ONE_ALLOWED


def test_a_redis_that_hangs_holds_up_neither_requests_nor_a_stop(stack, nginx, redis):
    stream_of(redis)
    stack.redis.signal(signal.SIGSTOP)
    assert call(nginx, "org_acme", OURS) == 200
    nginx.stop()
    assert "Redis did not take the last feedback in time" in nginx.log


def test_an_edge_on_a_replica_is_told_what_to_set(stack, redis):
    replica = stack.add(RedisServer, stack.redis.as_master())
    nginx = start_reporting(stack, redis_url=replica.url)
    await_log(nginx, "it is a replica. Set redirect_guard_feedback_redis to its master")
    assert call(nginx, "org_acme", OURS) == 200
    nginx.stop()

    to_master = f"redirect_guard_feedback_redis {stack.redis.url};"
    nginx = start_reporting(stack, redis_url=replica.url, http=to_master)
    call(nginx, "org_acme", OURS)
    assert traffic_in(whole_run(nginx, redis)) == ONE_ALLOWED


def as_user(stack, user, server):
    password = secret_file(stack, "password", PASSWORD)
    return f"redis://{user}@{server.address} password_file={password}"


def start_with_least_rights(stack, server):
    return start_reporting(
        stack,
        redis_url=as_user(stack, "guard-edge", server),
        http=f"redirect_guard_feedback_redis {as_user(stack, 'guard-feedback', server)};",
    )


def test_a_user_that_may_not_write_is_told_once_and_loses_nothing(stack, redis):
    grant_documented_rights(redis)
    nginx = start_reporting(stack, redis_url=as_user(stack, "guard-edge", stack.redis))
    assert call(nginx, "org_acme", OURS) == 200
    wait_until(lambda: any(
        entry["object"] == "xadd" and entry["count"] >= 3 for entry in redis.acl_log()
    ), "three attempts")
    assert len(re.findall(r"\[error\].*cannot send feedback.*may not write", nginx.log)) == 1
    redis.execute_command("ACL", "SETUSER", "guard-edge", "+xadd")
    await_log(nginx, "sending feedback again")
    assert traffic_in(whole_run(nginx, redis)) == ONE_ALLOWED


def test_the_documented_rights_are_enough(stack, redis):
    grant_documented_rights(redis)
    nginx = start_with_least_rights(stack, stack.redis)
    call(nginx, "org_acme", OURS)
    assert traffic_in(whole_run(nginx, redis)) == ONE_ALLOWED
    assert redis.ttl(stream_of(redis)) > 0
    assert [entry for entry in redis.acl_log() if entry["username"] == "guard-feedback"] == []


def test_they_are_enough_at_any_node_of_a_cluster(stack):
    owning, other = RedisCluster(stack, "{snapshot}", masters=2).masters
    for node in (owning, other):
        grant_documented_rights(node.client())
    publish(stack, redis=other.url)
    nginx = start_with_least_rights(stack, other)
    call(nginx, "org_acme", OURS)
    assert traffic_in(whole_run(nginx, owning.client())) == ONE_ALLOWED


def fill(redis, count, size):
    """As other edges would, while no sidecar reads."""
    steps, stream = redis.pipeline(), stream_of(redis)
    for _ in range(count):
        steps.xadd(stream, {"other": "x" * size})
    steps.execute()


@pytest.mark.parametrize("count, size, withheld, kept", [
    (3000, 300, [], range(3000, 3100)),
    (400, 63 * KIB, [], range(250, 260)),
    (3000, 300, ["-memory"], [256]),
])
def test_a_stream_that_nobody_reads_is_bounded(stack, redis, count, size, withheld, kept):
    grant_documented_rights(redis, *withheld)
    nginx = start_with_least_rights(stack, stack.redis)
    fill(redis, count, size)
    nginx.stop()
    assert redis.xlen(stream_of(redis)) in kept
    assert redis.memory_usage(stream_of(redis), samples=0) < 17 * MIB


def test_feedback_keeps_away_from_the_limit_of_a_small_redis(stack, redis):
    redis.config_set("maxmemory", redis.info("memory")["used_memory"] + 600 * KIB)
    nginx = start_reporting(stack)
    await_log(nginx, "it has no memory to spare")
    assert redis.keys("*feedback*") == []
    redis.config_set("maxmemory", 12 * MIB)
    fill(redis, 64, 63 * KIB)
    nginx.stop()
    assert redis.memory_usage(stream_of(redis), samples=0) < 3 * MIB


def distinct_refusals(numbers):
    return [("org_acme", f"https://h{number}.example/{'p' * 200}") for number in numbers]


def test_a_flood_of_distinct_refusals_takes_bounded_memory_and_hides_nobody(stack, redis):
    nginx = start_reporting(stack, workers=1)
    flood(connect(nginx), distinct_refusals(range(5000)))
    before = usage(nginx.worker_pids())["memory"]
    calls = distinct_refusals(range(5000, 40_000))
    others = [(f"org_{number}", f"https://shop{number}.example/") for number in range(70)]
    for index, other in enumerate(others):
        calls.insert(index * 500, other)
    flood(connect(nginx), calls)
    # The flood's URLs alone are 8 MiB. A sanitizer keeps what is freed.
    assert usage(nginx.worker_pids())["memory"] - before < 2 * KIB or SANITIZER_RUNTIME

    sent = whole_run(nginx, redis)
    assert traffic_in(sent)["org_acme", "refused"] == 40_000
    listed = refusals_in(sent, "organization", "origin")
    assert all(listed.get((name, url[:-1])) == 1 for name, url in others)
    assert len(listed) <= len(others) + 16 * len(sent)


def test_thousands_of_organizations_are_spread_over_reports(stack):
    numbers = range(1500)
    publish(stack, "organization_id,domain\n" + "".join(f"org_{n},d{n}.co\n" for n in numbers))
    nginx, redis = start_reporting(stack), stack.redis.client()
    for _ in range(2):
        flood(connect(nginx), [(f"org_{n}", f"https://d{n}.co/") for n in numbers])
    flood(connect(nginx), [(f"org_{n}", FOREIGN) for n in numbers[::2]])
    assert traffic_in(whole_run(nginx, redis)) == (
        {(f"org_{n}", "allowed"): 2 for n in numbers}
        | {(f"org_{n}", "refused"): 1 for n in numbers[::2]}
    )
    assert max(map(len, raw_reports(redis))) <= 64 * KIB


def test_more_organizations_than_can_wait_are_told_as_a_loss(stack, publisher):
    inbox = stack.add(RedisServer, start=False)
    nginx = start_reporting(stack, http=f"redirect_guard_feedback_redis {inbox.url};")
    await_log(nginx, "cannot send feedback")
    flood(connect(nginx), [(f"org_{number}", FOREIGN) for number in range(21_000)])
    inbox.start()
    nginx.stop()
    sent = reports(inbox.client())
    assert any(report["lost"] for report in sent)
    assert 20_000 <= len(traffic_in(sent)) < 21_000


@pytest.mark.parametrize("http, told", [
    ("redirect_guard_feedback yes;", 'must be "on" or "off"'),
    ("redirect_guard_feedback on; redirect_guard_feedback off;", "is duplicate"),
    ("redirect_guard_feedback_redis 127.0.0.1;", '"redirect_guard_feedback_redis"'),
    ("redirect_guard_feedback_redis redis://127.0.0.1:1;", "does nothing without"),
])
def test_nginx_names_a_wrong_setting(stack, http, told):
    assert told in stack.nginx(SERVER, http=http, start=False).test_config().stderr
