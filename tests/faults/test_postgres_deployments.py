"""PostgreSQL as it is deployed: behind PgBouncer, and with a standby that takes over."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import pytest

from stack import request, wait_until
from stack.database import cursor_in, query
from stack.pgbouncer import POOL_SIZE, PgBouncer
from stack.postgres import Postgres
from traffic import Traffic, enrol, start_edge

SESSION_STATE = """
    SELECT 'statement ' || name FROM pg_prepared_statements
    UNION SELECT 'setting ' || name FROM pg_settings WHERE source = 'session'
        AND name NOT IN ('application_name', 'DateStyle', 'client_encoding', 'TimeZone')
        AND name NOT LIKE 'transaction_%'
    UNION SELECT 'lock' FROM pg_locks WHERE locktype = 'advisory' AND pid = pg_backend_pid()
    UNION SELECT 'channel ' || pg_listening_channels()
"""


def readiness(sidecar):
    return request(sidecar.port, "/readyz")


def test_everything_works_through_pgbouncer_and_leaves_nothing_in_its_sessions(stack, postgres):
    with postgres.database() as direct:
        pooled = stack.add(PgBouncer, postgres).pooled(direct)
        first = stack.sidecar({"database": pooled})
        second = stack.sidecar(first.shared_settings)
        owner = enrol(first, stack.dns)
        with Traffic(start_edge(stack), owner), ThreadPoolExecutor(8) as threads:
            operators = [first.operator, second.operator] * 10
            assert all(threads.map(lambda each: each.create_organization(), operators))
            rows = "".join(f"org_bulk,d{number}.co\n" for number in range(500))
            first.run("import", "-", input=f"organization_id,domain\n{rows}", check=True)
            assert second.run("export", check=True).stdout.count("\norg_bulk,") == 500
            first.run("backup", "copy.db", check=True)
            first.run("status", check=True)
        assert "level=error" not in first.log + second.log
        first.stop()
        second.stop()

        with ExitStack() as held:
            for _ in range(POOL_SIZE):
                session = held.enter_context(cursor_in(pooled))
                session.execute(f"BEGIN; {SESSION_STATE}")
                assert session.fetchall() == []


def test_a_direct_connection_prepares_each_statement_once(stack, postgres):
    with postgres.database() as address:
        name = address.rpartition("/")[2]
        query(postgres.superuser_url, f"ALTER DATABASE {name} SET log_statement = 'all'")
        before = len(postgres.log)
        sidecar = stack.sidecar({"database": address}, start=False)
        sidecar.run("import", "-", input="organization_id,domain\norg_a,a.co\n", check=True)
        assert "execute s1:" in postgres.log[before:]
        assert "<unnamed>" not in postgres.log[before:]


class Pair:
    """A primary and its standby, and one address that lists both."""

    def __init__(self, stack, pooled):
        self.old = stack.add(Postgres)
        direct = self.old.create_database()
        self.new = stack.add(Postgres, self.old)
        servers = [self.old, self.new]
        if pooled:
            servers = [stack.add(PgBouncer, server) for server in servers]
        # A pooler goes on telling its clients what its server said at this first login.
        for server in servers:
            query(direct.replace(self.old.address, server.address), "SELECT 1")
        self.address = direct.replace(self.old.address, ",".join(s.address for s in servers))

    def close_old_to_writes(self):
        query(self.old.superuser_url, "ALTER SYSTEM SET default_transaction_read_only = on")
        query(self.old.superuser_url, "SELECT pg_reload_conf()")

    def promote_new(self):
        [(end,)] = query(self.old.superuser_url, "SELECT pg_current_wal_lsn()")
        caught_up = f"SELECT 1 WHERE pg_last_wal_replay_lsn() >= '{end}'"
        wait_until(lambda: query(self.new.superuser_url, caught_up), "the standby to catch up")
        assert query(self.new.superuser_url, "SELECT pg_promote()") == [(True,)]


@pytest.mark.parametrize("pooled", [False, True])
def test_a_switchover_that_breaks_no_connection_is_followed(stack, pooled):
    pair = Pair(stack, pooled)
    sidecar = stack.sidecar({"database": pair.address})
    owner = enrol(sidecar, stack.dns)
    with Traffic(start_edge(stack), owner) as traffic:
        traffic.settle()
        pair.close_old_to_writes()
        wait_until(lambda: readiness(sidecar).status == 503, "readiness to end")
        assert readiness(sidecar).reason == "database"
        assert b"read-only" in readiness(sidecar).body
        assert "read-only" in sidecar.run("status").stdout
        assert traffic.write() is None
        # A read-only database still has the truth.
        stack.redis.client().flushall()
        start_edge(stack, workers=1)

        pair.promote_new()
        traffic.settle()
        wait_until(lambda: readiness(sidecar).status == 200, "readiness")
        sidecar.run("status", check=True)


def test_a_primary_that_comes_back_as_a_standby_is_passed_over(stack):
    pair = Pair(stack, pooled=False)
    sidecar = stack.sidecar({"database": pair.address})
    owner = enrol(sidecar, stack.dns)
    with Traffic(start_edge(stack), owner) as traffic:
        traffic.settle()
        pair.promote_new()
        pair.old.stop()
        (pair.old.data / "standby.signal").touch()
        pair.old.start()
        traffic.settle()
        readiness(sidecar).expect(200)
