"""NGINX is reloaded, upgraded and restarted, and loses workers."""

import os
import shutil
import signal
from contextlib import ExitStack, closing
from http.client import HTTPConnection

import pytest

from lossless import OrphanedNginx, start_lossless
from processes import fetching_worker, usage
from stack import Response, wait_until
from stack.nginx import STATUS, WORKER_HEADER
from stack.paths import BUILD, MODULE, SANITIZER_RUNTIME
from stack.ports import LOOPBACK
from stack.waiting import DEADLINE_SECONDS
from traffic import ALLOW, GUARDED, OURS, STANDING, Traffic, await_verdicts, target, verdict

RELOADS = 100
# What a request or a change under way may add. A leak of one at each reload is far more.
SLACK = {"threads": 0, "files": 6, "mappings": 16, "memory": 1024}


def test_a_hundred_reloads_drop_nothing_and_leak_nothing(stack, owner):
    nginx = start_lossless(stack)
    with Traffic(nginx, owner) as traffic:

        def usage_after(reloads):
            for _ in range(reloads):
                assert traffic.write()
                nginx.reload()
            traffic.settle()
            return usage({nginx.pid, *nginx.worker_pids()})

        before, after = usage_after(5), usage_after(RELOADS)
    # A sanitizer holds on to freed memory.
    measured = ("threads", "files") if SANITIZER_RUNTIME else SLACK
    assert all(after[each] <= before[each] + SLACK[each] for each in measured), (before, after)
    wait_until(lambda: len(list(nginx.cache.iterdir())) == 4, "one base beside the other files")


def test_a_reload_onto_another_file_of_the_module_drops_nothing(stack, owner):
    nginx = start_lossless(stack)
    other = shutil.copy(MODULE, nginx.folder / "other.so")
    with Traffic(nginx, owner) as traffic:
        nginx.config_file.write_text(nginx.config_file.read_text().replace(str(MODULE), str(other)))
        nginx.reload()
        traffic.flow()
        assert nginx.request(STATUS).status == 200


def test_a_binary_upgrade_drops_nothing_and_hands_over_the_fetching(stack, owner):
    nginx = start_lossless(stack, OrphanedNginx)
    old_master = int((nginx.folder / "pid").read_text())
    with Traffic(nginx, owner) as traffic:
        os.kill(old_master, signal.SIGUSR2)
        wait_until(lambda: nginx.started_workers() == 2 * nginx.workers, "the new workers")
        traffic.settle()
        traffic.flow()
        os.kill(old_master, signal.SIGQUIT)
        wait_until(lambda: not (nginx.folder / "pid.oldbin").exists(), "the old master to end")


def test_a_restart_with_redis_down_loses_no_change(stack, owner, nginx):
    with Traffic(nginx, owner) as traffic:
        written = traffic.write()
    stack.redis.kill()
    nginx.kill()
    nginx.start()
    with Traffic(nginx, owner) as traffic:
        assert verdict(nginx.request(target(written))) == ALLOW
        assert traffic.write()
        traffic.flow()
        stack.redis.start()


def test_a_worker_that_cannot_start_says_so_once_and_keeps_trying(stack, owner):
    nginx = stack.nginx(GUARDED, workers=1, start=False)
    preloaded = nginx.environment.get("LD_PRELOAD", "")
    nginx.environment["LD_PRELOAD"] = f"{preloaded} {BUILD / 'no_descriptors.so'}".strip()
    denials = nginx.folder / "no-descriptors"
    denials.touch()
    denials.chmod(0o666)
    nginx.expect_complaint("redirect guard cannot start")
    nginx.start()
    wait_until(lambda: denials.stat().st_size >= 3, "three attempts to start")
    assert nginx.request(target(OURS)).reason == "internal_error"

    denials.unlink()
    await_verdicts(nginx, STANDING)
    assert nginx.log.count("redirect guard cannot start") == 1
    assert nginx.log.count("redirect guard has started") == 1


def ask_on(connection):
    connection.request("GET", target(OURS))
    response = Response.read(connection.getresponse())
    assert verdict(response) == ALLOW
    return int(response.headers[WORKER_HEADER])


def connect_to_each_worker(nginx, resources):
    connections = {}

    def add_one():
        connection = HTTPConnection(LOOPBACK, nginx.port, timeout=DEADLINE_SECONDS)
        connections[ask_on(resources.enter_context(closing(connection)))] = connection
        return len(connections) == nginx.workers

    wait_until(add_one, "a connection to each worker")
    return connections


@pytest.mark.parametrize("role", ["fetching", "following"])
def test_a_killed_worker_drops_only_its_own_connections(owner, nginx, role):
    fetcher = wait_until(lambda: fetching_worker(nginx), "a fetcher")
    (follower,) = nginx.worker_pids() - {fetcher}
    victim, survivor = (fetcher, follower) if role == "fetching" else (follower, fetcher)
    nginx.expect_complaint(f"worker process {victim} exited on signal 9")

    with Traffic(nginx, owner, may_drop=True) as traffic, ExitStack() as resources:
        connections = connect_to_each_worker(nginx, resources)
        assert traffic.write()
        os.kill(victim, signal.SIGKILL)
        wait_until(lambda: victim not in nginx.worker_pids() and nginx.is_ready(), "a new worker")
        assert ask_on(connections[survivor]) == survivor
        with pytest.raises(ConnectionError):
            ask_on(connections[victim])
    # The traffic has one connection at a time.
    assert len(traffic.dropped) <= 1
