"""What only PostgreSQL has: logins, encodings, and a server that can drop its clients."""

import json

import pytest

from stack.database import cursor_in, query
from stack.waiting import wait_until

ROWS = "organization_id,domain\norg_acme,acme.co\n"
WRITER_LOCK = int.from_bytes(b"redirect", "big")
OTHERS = "FROM pg_stat_activity WHERE datname = current_database() AND pid <> pg_backend_pid()"


@pytest.fixture(scope="module")
def database_kind():
    return "postgresql"


@pytest.fixture
def sidecar(stack):
    return stack.sidecar({"log_level": "debug"}, start=False)


@pytest.mark.parametrize("named_by", ["address", "variable"])
def test_the_password_can_come_from_a_file(postgres, sidecar, named_by):
    file = sidecar.folder / "pgpass"
    file.touch(0o600)
    file.write_text(f"*:*:*:guard:{postgres.password}\n")
    sidecar.settings["database"] = sidecar.database.replace(f":{postgres.password}", "")
    if named_by == "address":
        sidecar.settings["database"] += f"?passfile={file}"
    else:
        sidecar.environment["PGPASSFILE"] = str(file)
    sidecar.run("import", "-", input=ROWS, check=True)
    file.write_text("*:*:*:guard:wrong\n")
    assert "password authentication failed" in sidecar.run("export").stderr


def test_status_names_the_database_without_its_password(postgres, sidecar):
    sidecar.start()
    shown = json.loads(sidecar.run("status", "--json").stdout)["database"]["address"]
    assert shown == sidecar.database.replace(f":{postgres.password}", "")
    assert postgres.password not in sidecar.log + sidecar.run("status").stdout


@pytest.mark.parametrize("password", ["hunter2", "a%hunter2", "a@hunter2", "1/hunter2"])
@pytest.mark.parametrize("command", ["serve", "status"])
def test_no_error_repeats_a_password(postgres, sidecar, command, password):
    sidecar.settings["database"] = sidecar.database.replace(postgres.password, password)
    result = sidecar.run(command)
    said = result.stdout + result.stderr
    assert result.returncode != 0 and "password" in said and "hunter2" not in said


def test_a_database_that_cannot_hold_all_of_unicode_is_refused(stack, postgres):
    with postgres.database("TEMPLATE template0 ENCODING 'LATIN1' LOCALE 'C'") as address:
        assert "UTF8" in stack.sidecar({"database": address}, start=False).run("serve").stderr


def test_connections_that_broke_while_idle_fail_no_request(sidecar):
    sidecar.start()
    end_them = f"SELECT pg_terminate_backend(pid, 60000) {OTHERS} AND usename = 'guard'"
    for _ in range(3):
        assert query(sidecar.database, end_them)
        sidecar.operator.get("/v1/orgs").expect(200)
        assert query(sidecar.database, end_them)
        sidecar.operator.post("/v1/orgs", name="Acme").expect(201)


def test_a_held_lock_turns_writers_away_and_no_reader(sidecar):
    sidecar.start()
    with cursor_in(sidecar.database) as holder:
        holder.execute(f"SELECT pg_advisory_lock({WRITER_LOCK})")
        assert sidecar.operator.post("/v1/orgs", name="Acme").expect(503).reason == "database_busy"
        sidecar.operator.get("/v1/orgs").expect(200)
    sidecar.operator.create_organization()


def test_a_large_import_into_tables_known_to_be_small_does_not_scan_them(sidecar):
    sidecar.run("import", "-", input=ROWS, check=True)
    query(sidecar.database, "ANALYZE")
    count = 5000
    rows = "".join(f"org_acme,d{number}.co\n" for number in range(count))
    sidecar.run("import", "-", input=ROWS + rows, check=True)

    def rows_read():
        sql = "SELECT seq_tup_read + idx_tup_fetch FROM pg_stat_user_tables WHERE n_tup_ins > ?"
        return query(sidecar.database, sql + " AND relname = 'domains'", count)

    [(read,)] = wait_until(rows_read, "the server's statistics")
    # One scan for each row would read half of the square.
    assert read < count * count / 4
