"""The database goes down, or its disk fails, while requests flow."""

import errno
import itertools
import os
import shutil
import signal
from concurrent.futures import ThreadPoolExecutor

import pytest
from faulty_disk import LIBRARY, FaultyDisk
from traffic import ALLOW, await_verdicts

from stack import request, wait_until
from stack.admin import PATTERNS
from stack.database import cursor_in, query
from stack.postgres import Postgres

ERRORS = pytest.mark.parametrize("error", [errno.EIO, errno.ENOSPC], ids=errno.errorcode.get)


def fail_each_write_in_turn(disk, error, action):
    """Yields what `action` returned each time that one of its writes was failed."""
    for number in itertools.count(1):
        failures = disk.failures
        disk.fail_write(number, error)
        result = action()
        disk.mend()
        if disk.failures == failures:
            return
        yield result


class TestSqlite:
    @pytest.fixture
    def unstarted(self, stack):
        return stack.sidecar(start=False)

    @pytest.fixture
    def disk(self, unstarted):
        return FaultyDisk(unstarted, unstarted.folder)

    @pytest.fixture
    def sidecar(self, unstarted, disk):
        unstarted.start()
        yield unstarted
        assert query(unstarted.database, "PRAGMA integrity_check") == [("ok",)]

    @ERRORS
    def test_each_write_of_a_commit_fails_in_turn(self, sidecar, disk, traffic, error):
        refusals = 0
        for url in fail_each_write_in_turn(disk, error, traffic.write):
            refusals += url is None
            assert traffic.write()
        assert refusals > 10
        sidecar.kill()
        sidecar.start()

    def test_a_full_disk_refuses_writes_and_goes_on_reading(self, sidecar, disk, traffic):
        kept = traffic.write()
        disk.fill()
        assert traffic.write() is None
        assert kept.encode() in traffic.owner.get(PATTERNS).expect(200).body
        await_verdicts(traffic.nginx, {kept: ALLOW})
        traffic.flow()
        disk.mend()
        assert traffic.write() and "disk is full" in sidecar.log

    def test_an_import_is_whole_or_absent_whichever_write_fails(self, sidecar, disk, traffic):
        batches = itertools.count()

        def load():
            name = f"batch{next(batches)}"
            rows = f"organization_id,domain\n{name},{name}.com\n{name},{name}.org\n"
            return name, sidecar.run("import", "-", input=rows).returncode

        held = "SELECT name FROM domains WHERE organization_id = ?"
        outcomes = {
            (status, len(query(sidecar.database, held, name)))
            for name, status in fail_each_write_in_turn(disk, errno.EIO, load)
        }
        assert (2, 0) in outcomes and outcomes <= {(0, 2), (2, 0)}

    def test_a_backup_on_a_full_disk_leaves_the_last_one(self, sidecar, disk):
        sidecar.run("backup", "copy.db", check=True)
        last = (sidecar.folder / "copy.db").read_bytes()
        sidecar.operator.create_organization()
        disk.fail_write(10, errno.ENOSPC)
        assert "disk is full" in sidecar.run("backup", "--force", "copy.db").stderr
        assert [file.read_bytes() for file in sidecar.folder.glob("*copy.db*")] == [last]


class TestPostgres:
    @pytest.fixture
    def cluster(self, stack):
        return stack.add(Postgres, start=False)

    @pytest.fixture
    def disk(self, cluster):
        disk = FaultyDisk(cluster, cluster.data)
        # The server may run as another user, who cannot reach into the build folder.
        library = shutil.copy(LIBRARY, cluster.folder)
        cluster.environment["LD_PRELOAD"] = str(library)
        shutil.chown(cluster.environment["FAULTY_DISK_CONTROL"], cluster.data.owner())
        return disk

    @pytest.fixture
    def sidecar(self, stack, cluster, disk):
        cluster.start()
        return stack.sidecar({"database": cluster.create_database()})

    def test_the_server_restarts_and_crashes_under_writes(self, cluster, sidecar, traffic):
        for end in (cluster.stop, cluster.crash) * 2:
            with ThreadPoolExecutor(1) as pool:
                assert traffic.write()
                writing = pool.submit(lambda: list(iter(traffic.write, None)))
                end()
                writing.result()
            traffic.flow()
            assert request(sidecar.port, "/readyz").expect(503).reason == "database"
            cluster.start()
            traffic.settle()
        wait_until(lambda: request(sidecar.port, "/readyz").status == 200, "readiness")
        assert cluster.password not in sidecar.log

    def test_connections_that_hang_are_given_up(self, cluster, traffic):
        ours = "SELECT pid FROM pg_stat_activity WHERE usename = 'guard' AND state = 'idle'"
        backends = [pid for (pid,) in wait_until(lambda: query(cluster.superuser_url, ours))]
        try:
            for pid in backends:
                os.kill(pid, signal.SIGSTOP)
            traffic.settle()
        finally:
            for pid in backends:
                os.kill(pid, signal.SIGCONT)

    def test_a_frozen_sidecar_loses_the_writers_lock(self, stack, sidecar, traffic):
        other = stack.sidecar(sidecar.shared_settings)
        blocked = "SELECT 1 FROM pg_locks WHERE NOT granted AND locktype = 'relation'"
        with ThreadPoolExecutor(1) as pool, cursor_in(sidecar.database) as holder:
            holder.execute("BEGIN; LOCK organizations IN SHARE MODE")
            frozen = pool.submit(sidecar.operator.post, "/v1/orgs", name="Frozen")
            wait_until(lambda: query(sidecar.database, blocked), "the write to begin")
            sidecar.signal(signal.SIGSTOP)
            holder.execute("COMMIT")
            traffic.owner = other.operator.acting_for("org_acme")
            traffic.settle()
            sidecar.signal(signal.SIGCONT)
            frozen.result().expect(503)

    @ERRORS
    def test_each_write_of_a_commit_fails_in_turn(self, cluster, disk, traffic, error):
        for _ in fail_each_write_in_turn(disk, error, traffic.write):
            traffic.settle()
        assert disk.failures > 0

    def test_a_full_disk_brings_down_the_server_and_loses_nothing(self, cluster, disk, traffic):
        assert traffic.write()
        disk.fill()
        assert traffic.write() is None
        traffic.flow()
        cluster.crash()
        disk.mend()
        cluster.start()
