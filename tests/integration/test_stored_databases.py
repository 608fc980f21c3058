"""Databases of every released schema open whole, and move between SQLite and PostgreSQL."""

import sqlite3
from collections import Counter
from contextlib import closing
from pathlib import Path

import pytest

from stack import Admin
from stack.admin import DOMAINS
from stack.database import SQLITE, cursor_in, is_untouched, query, table_names

pytestmark = pytest.mark.both_databases

STORED = sorted((Path(__file__).parent.parent / "fixtures").glob("database-schema-*.sql"))
# The fixtures hold only its digest.
OWNER_TOKEN = "rgm_" + "0" * 64
BOOKKEEPING = {"changes", "migrations"}


@pytest.fixture
def sidecar(stack):
    return stack.sidecar(start=False)


def load(dump, address):
    if address.startswith(SQLITE):
        with closing(sqlite3.connect(address.removeprefix(SQLITE))) as database:
            database.executescript(dump.read_text())
    else:
        query(address, dump.read_text().replace(" TEXT", ' TEXT COLLATE "C"'))
    return address


def contents(address, shape=None):
    """The columns and rows of each table; or of those in `shape`, which is an earlier result."""
    found = {}
    with cursor_in(address) as cursor:
        for table in shape or set(table_names(address)) - BOOKKEEPING:
            cursor.execute(f"SELECT {', '.join(shape[table][0]) if shape else '*'} FROM {table}")
            found[table] = [each[0] for each in cursor.description], Counter(cursor.fetchall())
    return found


def assert_still_has(address, before):
    """A migration adds the database's identity to its settings, and no other row."""
    after = contents(address, before)
    added = after["settings"][1] - before["settings"][1]
    assert {name for name, _ in added} <= {"installation", "last_unnamed_version"}
    after["settings"] = after["settings"][0], after["settings"][1] - added
    assert after == before


def assert_serves_the_fixture(stack, sidecar):
    # The stored address is no server of this test's.
    query(sidecar.database, "UPDATE webhook_endpoints SET url = ?", stack.webhook_receiver().url)
    sidecar.start()
    owner = Admin(sidecar.port, OWNER_TOKEN, "org_acme")
    assert "acme.co" in [each["apex_domain"] for each in owner.get(DOMAINS).data["domains"]]
    urls = ["https://pr-7.acme.co/cb", "https://pr-x.acme.co/cb", "https://taken.com/"]
    lines = sidecar.run("check", "--org", "org_acme", *urls).stdout.splitlines()
    assert [line.split()[0] for line in lines] == ["allow", "deny", "deny"]
    owner.add_pattern("https://acme.co/new").expect(201)
    sidecar.run("status", check=True)


@pytest.mark.parametrize("dump", STORED, ids=lambda dump: dump.stem)
def test_a_stored_database_opens_whole(stack, sidecar, dump):
    before = contents(load(dump, sidecar.database))
    assert all(rows for _, rows in before.values())
    sidecar.run("export", check=True)
    assert_still_has(sidecar.database, before)
    assert_serves_the_fixture(stack, sidecar)


@pytest.mark.parametrize("dump", STORED, ids=lambda dump: dump.stem)
def test_a_stored_database_is_migrated_to_what_a_new_one_is(stack, sidecar, dump):
    fresh = stack.sidecar()
    load(dump, sidecar.database)
    sidecar.run("export", check=True)
    layout = (
        "SELECT name, sql FROM sqlite_master ORDER BY name"
        if sidecar.database.startswith(SQLITE)
        else "SELECT table_name, column_name, data_type, collation_name "
        "FROM information_schema.columns WHERE table_schema = 'public' ORDER BY 1, 2"
    )
    assert query(sidecar.database, layout) == query(fresh.database, layout)


@pytest.mark.parametrize("dump", STORED, ids=lambda dump: dump.stem)
def test_restore_and_backup_lose_no_row(stack, sidecar, dump):
    source = sidecar.folder / "source.db"
    before = contents(load(dump, f"{SQLITE}{source}"))
    untouched = source.read_bytes()
    sidecar.run("restore", source, check=True)
    assert_still_has(sidecar.database, before)
    assert source.read_bytes() == untouched
    sidecar.run("backup", "copy.db", check=True)
    assert contents(f"{SQLITE}{sidecar.folder}/copy.db") == contents(sidecar.database)
    assert_serves_the_fixture(stack, sidecar)


def test_restored_grants_apply_and_are_known_again(sidecar):
    load(STORED[-1], f"{SQLITE}{sidecar.folder}/source.db")
    query(f"{SQLITE}{sidecar.folder}/source.db", "DELETE FROM webhook_endpoints")
    sidecar.run("restore", "source.db", check=True)
    urls = ["acmedesk://signed-in", "https://client.example.org/mcp/callback"]
    for organization, verdicts in ("org_acme", "allow allow"), ("org_rival", "deny allow"):
        lines = sidecar.run("check", "--org", organization, *urls).stdout.splitlines()
        assert [line.split()[0] for line in lines] == verdicts.split()
    sidecar.start()
    assert sidecar.operator.grant(urls[1]).data["id"] == "grt_0663224ad0500000000000000b"
    assert sidecar.operator.get("/v1/snapshot").data["grants"] == 2


def test_a_sqlite_database_moves_with_what_is_still_in_its_log(stack):
    old = stack.sidecar({"database": f"{SQLITE}{stack.folder}/old.db"})
    rows = "".join(f"o{n % 7},d{n}.co,https://d{n}.co/cb\n" for n in range(1234))
    old.run("import", "-", input="organization_id,domain,pattern\n" + rows, check=True)
    old.operator.create_organization("org_recent")
    old.kill()
    new = stack.sidecar({"state_dir": old.settings["state_dir"]}, start=False)
    new.run("restore", stack.folder / "old.db", check=True)
    assert contents(new.database) == contents(old.database)
    new.start()
    new.operator.get("/v1/orgs/org_recent").expect(200)


def test_restore_takes_only_an_empty_database(sidecar):
    load(STORED[-1], f"{SQLITE}{sidecar.folder}/source.db")
    sidecar.start()
    sidecar.operator.create_organization("org_precious")
    before = contents(sidecar.database)
    result = sidecar.run("restore", "source.db")
    assert result.returncode == 2 and "restore into an empty database" in result.stderr
    assert contents(sidecar.database) == before


def spoiled_by(sql):
    return lambda file: query(f"{SQLITE}{file}", sql)


SPOILED = {
    "there is no file": Path.unlink,
    "not a database": lambda file: file.write_text("organization_id,domain\n" * 100),
    "not a Redirect Guard database": spoiled_by("DROP TABLE migrations"),
    "malformed": lambda file: file.write_bytes(file.read_bytes()[:20_000]),
    "schema 999, from a later release": spoiled_by("INSERT INTO migrations VALUES (999)"),
    "foreign key": spoiled_by("UPDATE patterns SET domain_id = 'none'"),
}


@pytest.mark.parametrize("cause", SPOILED)
def test_a_bad_backup_restores_nothing(sidecar, cause):
    source = sidecar.folder / "source.db"
    load(STORED[-1], f"{SQLITE}{source}")
    SPOILED[cause](source)
    result = sidecar.run("restore", source)
    assert result.returncode == 2 and cause.lower() in result.stderr.lower()
    assert is_untouched(sidecar.database) or not query(sidecar.database, "SELECT id FROM events")


@pytest.mark.parametrize("command", [["serve"], ["status"], ["export"], ["import", "-"]], ids=str)
def test_a_database_from_a_later_release_is_refused_and_left_alone(sidecar, command):
    load(STORED[-1], sidecar.database)
    query(sidecar.database, "INSERT INTO migrations VALUES (999)")
    before = contents(sidecar.database)
    result = sidecar.run(*command, input="organization_id,domain\no,new.co\n")
    assert result.returncode != 0
    assert "schema 999, from a later release" in result.stdout + result.stderr
    assert contents(sidecar.database) == before
