"""Files as PostgreSQL and SQLite write them."""

import hashlib
import json
import subprocess
from pathlib import Path

import pytest

from stack import database

RELEASED_EXPORT = Path(__file__).parents[1] / "fixtures/export-0.1.0.csv"
DIGESTS = [hashlib.sha256(key).digest() for key in (b"first", b"second")]
NAME = 'Müller, "}]\\" & Co'
COLUMNS = (
    "organization_id BIGINT, organization_name TEXT, domain TEXT, pattern TEXT, path_regex TEXT, "
    "patterns_required BOOLEAN, verified_at TIMESTAMPTZ, last_checked_at DATE, key_sha256 BYTEA, "
    "owner_email TEXT, plan TEXT, seats INTEGER"
)
TIME = "2025-01-31 10:30:00.123456+01"
PATTERN = ("https://a.co/", r"/\d+")
CUSTOMERS = [
    (1, NAME, "a.co", *PATTERN, False, TIME, "2025-02-01", DIGESTS[0], None, "two\nlines", 3),
    (2, "B", "b.co", None, None, True, TIME, None, None, "bo@b.co", None, None),
    (3, None, None, None, None, False, None, None, DIGESTS[1], None, "free", 1),
]
VERIFIED = {"verified_at": "2025-01-31T09:30:00.123Z"}
EXPECTED = [
    {"organization_name": NAME, "pattern": PATTERN[0], "path_regex": PATTERN[1], **VERIFIED}
    | {"patterns_required": False, "last_checked_at": "2025-02-01T00:00:00.000Z"},
    {"organization_id": "1", "key_sha256": DIGESTS[0].hex()},
    {"domain": "b.co", "pattern": None, "patterns_required": True, "last_checked_at": None},
    {"organization_id": "2", "owner_email": "bo@b.co"},
    {"organization_name": "3", "domain": None, "key_sha256": DIGESTS[1].hex()},
]
IGNORED = ["--ignore-column", "Plan", "--ignore-column", "seats"]


@pytest.fixture
def sidecar(module_stack):
    # Each test has a new database, which would find the earlier tests' snapshots as company.
    module_stack.redis.client().flushall()
    return module_stack.sidecar(start=False)


def load(sidecar, text, *options, check=True):
    return sidecar.run("import", *options, "-", input=text, check=check)


def exported(sidecar):
    result = sidecar.run("export", "--format", "jsonl", "--keys", "--owners", check=True)
    return [json.loads(line) for line in result.stdout.splitlines()]


def fill(address):
    database.query(address, f"CREATE TABLE customers ({COLUMNS})")
    for row in CUSTOMERS:
        database.query(address, f"INSERT INTO customers VALUES ({','.join('?' * len(row))})", *row)


def assert_loads(sidecar, *command):
    assert load(sidecar, subprocess.check_output(command, encoding="utf-8"), *IGNORED).stderr == ""
    rows = zip(exported(sidecar), EXPECTED, strict=True)
    assert [{name: row[name] for name in expected} for row, expected in rows] == EXPECTED


@pytest.fixture(scope="module")
def platform(postgres):
    with postgres.database() as address:
        fill(address)
        yield address


@pytest.mark.parametrize(
    "query",
    [
        "COPY customers TO STDOUT (FORMAT csv, HEADER)",
        "COPY customers TO STDOUT (FORMAT csv, HEADER, NULL 'NULL', FORCE_QUOTE *)",
        r"COPY customers TO STDOUT (FORMAT csv, HEADER, NULL '\N', DELIMITER E'\t')",
        "SELECT json_agg(customers) FROM customers",
        "SELECT jsonb_pretty(jsonb_agg(customers)) FROM customers",
        "SELECT row_to_json(customers) FROM customers",
    ],
)
def test_what_postgresql_writes_is_read(sidecar, platform, query):
    settings = "SET timezone = 'Asia/Kolkata'; SET client_encoding = 'UTF8'"
    assert_loads(sidecar, "psql", "-XqAt", "-c", settings, "-c", query, platform)


def test_a_text_dump_is_read_and_a_regex_that_it_changed_is_warned_of(sidecar, platform):
    columns = "organization_id, domain, pattern, path_regex, patterns_required, key_sha256"
    query = f"COPY customers ({columns}) TO STDOUT (HEADER)"
    text = subprocess.check_output(["psql", "-Xc", query, platform], encoding="utf-8")
    assert "line 2: The regex has a doubled backslash" in load(sidecar, text).stderr
    digests = [row["key_sha256"] for row in exported(sidecar) if row["key_sha256"]]
    assert digests == [digest.hex() for digest in DIGESTS]


@pytest.mark.parametrize("options", ["-csv -header", "-csv -header -nullvalue NULL", "-json"])
def test_what_sqlite_writes_is_read(sidecar, tmp_path, options):
    address = f"sqlite:{tmp_path}/platform"
    fill(address)
    database.query(address, "UPDATE customers SET key_sha256 = nullif(hex(key_sha256), '')")
    query = "SELECT * FROM customers"
    assert_loads(sidecar, "sqlite3", *options.split(), tmp_path / "platform", query)


def test_an_array_on_one_long_line_is_read_and_its_bad_row_is_numbered(sidecar):
    rows = [
        {"organization_id": f"o{number:04}", "organization_name": "😀" * 200, "enforcement": "on"}
        for number in range(500)
    ]
    wrong = json.dumps([*rows[:400], {"organization_id": "o", "domain": "co.uk"}, *rows[400:]])
    assert "line 1: row 401: domain: " in load(sidecar, wrong, check=False).stderr
    load(sidecar, json.dumps(rows, ensure_ascii=False))
    assert [{name: row[name] for name in rows[0]} for row in exported(sidecar)] == rows
    assert "Read 0 rows" in load(sidecar, "[]").stdout


ROW = '{"organization_id": "a", "domain": "a.co"}'
REFUSED = {
    f"# Customers\n\n{ROW}": "line 1: JSON has no comments or titles. Delete what is above line 3",
    f"{ROW}\n// {ROW}": "line 2: JSON has no comments",
    f"[{ROW},\n-- more\n{ROW}]": "line 2: JSON has no comments",
    f"[{ROW},\n{ROW}": "line 2: row 3: The JSON array is never closed",
    f"[{ROW}\n{ROW}]": "line 2: A JSON array of rows holds only objects",
    f"[{ROW},\nnull]": "line 2: A JSON array of rows holds only objects",
    '[{"note": "' + "x" * 70_000: "is over 65536 bytes",
    '{"note": "' + "x" * 70_000: "line 1: The line is over 65536 bytes",
    '{"organization_id": "a", "domain": "a.co", "seats": [1]}': '--ignore-column "seats"',
    "organization_id,domain,Our plan\n": '--ignore-column "Our plan"',
    'organization_id,domain,pattern\na,a.co,"NULL"': "line 2: pattern: ",
    'organization_id,domain,status\na,a.co,"NULL"': "line 2: NULL or \\N in quotes is text",
    "organization_id,domain,pattern,match\na,a.co,NULL,exact": "needs a pattern",
    "organization_id,scope,pattern,everyone\n\\N,grant,app://cb,\\N": "Name the grant's organ",
    "organization_id,domain,verified_at\na,a.co,2025-01-31 09:30:00": "with its zone",
}


def test_what_is_wrong_gets_its_cause(sidecar):
    for text, cause in REFUSED.items():
        result = load(sidecar, text, check=False)
        assert result.returncode == 1 and cause in result.stderr, text[:100]
    assert exported(sidecar) == []


def test_a_column_of_ours_cannot_be_ignored(sidecar):
    text = "organization_id,domain,pattern\na,a.co,https://a.co/only\n"
    result = load(sidecar, text, "--ignore-column", "Pattern", check=False)
    assert result.returncode == 2 and "pattern is one of import's own" in result.stderr


def test_a_null_takes_nothing_away_and_a_null_pattern_is_warned_of(sidecar):
    header = "organization_id,domain,pattern,patterns_required\n"
    load(sidecar, header + "a,a.co,https://a.co/only,f\na,b.co,,t\n")
    before = exported(sidecar)
    warnings = load(sidecar, header + "a,a.co,NULL,NULL\na,b.co,\\N,\\N\n").stderr
    assert warnings.count("allows all its URLs") == 1 and "line 2" in warnings
    assert exported(sidecar) == before


def test_text_that_reads_null_survives_an_export(module_stack, sidecar):
    text = (
        "organization_id,organization_name,domain,pattern,subdomain_regex,key_sha256,key_name\n"
        f'"NULL", "\\N" ,a.co,https://*.a.co/,"\\N",{DIGESTS[0].hex()},"NULL"\n'
    )
    load(sidecar, text)
    rows = exported(sidecar)
    assert (rows[0]["subdomain_regex"], rows[1]["key_name"]) == ("\\N", "NULL")
    copy = sidecar.run("export", "--keys", check=True).stdout
    assert '\n"NULL","\\N",' in copy
    # The first release wrote no quotes there.
    for text in copy, copy.replace('"', ""):
        module_stack.redis.client().flushall()
        other = module_stack.sidecar(start=False)
        load(other, text)
        assert exported(other) == rows


def test_null_is_text_in_an_export_of_the_first_release(sidecar):
    header, row = RELEASED_EXPORT.read_text().splitlines()[:2]
    row = row.replace("acme,Acme,", "NULL,NULL,").replace("prefix,,", "prefix,\\N,")
    assert load(sidecar, f"{header}\n{row}\nb,\\N,,,,,,,,no_domain\n").stderr == ""
    names = "organization_id", "organization_name", "subdomain_regex"
    rows = {tuple(row[name] for name in names) for row in exported(sidecar)}
    assert rows == {("NULL", "NULL", "\\N"), ("b", "\\N", None)}


def test_a_database_may_write_nulls_under_an_exports_header(sidecar):
    header, row = RELEASED_EXPORT.read_text().splitlines()[:2]
    load(sidecar, f"{header}\n" + ",".join(cell or "NULL" for cell in row.split(",")))
    assert exported(sidecar)[0]["path_regex"] is None
