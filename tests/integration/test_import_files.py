"""Files as people and spreadsheets save them, and exports that come back whole."""

import csv
import io
import json
import os
import pty
import subprocess
import time

import pytest

from stack import database
from stack.paths import SIDECAR

pytestmark = pytest.mark.both_databases

NAME = "Müller’s € GmbH"
PLAIN = (
    "organization_id,organization_name,domain,pattern\n"
    f"org_acme,{NAME},acme.co,https://acme.co/a\n"
    f"org_acme,{NAME},example.com,\n"
)
HEADER, ROWS = PLAIN.split("\n", 1)


@pytest.fixture
def sidecar(module_stack):
    # Each test has a new database, which would find the earlier tests' snapshots as company.
    module_stack.redis.client().flushall()
    return module_stack.sidecar(start=False)


def load(sidecar, content, *options, check=True):
    (sidecar.folder / "in").write_bytes(content if isinstance(content, bytes) else content.encode())
    return sidecar.run("import", *options, "in", check=check)


def exported(sidecar):
    lines = sidecar.run("export", "--format", "jsonl", check=True).stdout.splitlines()
    return [json.loads(line) for line in lines]


def query(sidecar, sql, *parameters):
    return database.query(sidecar.database, sql, *parameters)


SAVED = {
    "byte-order mark": PLAIN.encode("utf-8-sig"),
    "UTF-16 with tabs": PLAIN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "UTF-16BE with no mark": PLAIN.encode("utf-16-be"),
    "UTF-32": PLAIN.encode("utf-32"),
    "Windows-1252 with semicolons": PLAIN.replace(",", ";").encode("cp1252"),
    "sep line": "sep=;\n" + PLAIN.replace(",", ";"),
    "CR": PLAIN.replace("\n", "\r"),
    "empty rows": ",,,\n" + PLAIN.replace("\n", "\n,,,\n\n"),
    "title": 'Domain\n[Draft] Our 5" list, v1.2\nExported:,31.01.2025,,\n\n' + PLAIN,
    "typed header": "Organization ID, Organisation-Name ,DOMAIN,Pattern\n" + ROWS,
    "blanks": PLAIN.replace(",", "\u00a0 , \t"),
    "empty first column": "".join(f",{line},\n" for line in PLAIN.splitlines()),
    "two files joined": f"{PLAIN}\ufeff{PLAIN}",
}


@pytest.mark.parametrize("kind", SAVED)
def test_a_saved_file_gives_the_same_result(sidecar, kind):
    load(sidecar, SAVED[kind])
    assert [tuple(row.values())[:4] for row in exported(sidecar)] == [
        ("org_acme", NAME, "acme.co", "https://acme.co/a"),
        ("org_acme", NAME, "example.com", None),
    ]


def test_a_guessed_code_page_is_said_and_can_be_overruled(sidecar):
    content = PLAIN.replace(NAME, "Łódź").encode("cp1250")
    assert "line 2: This is not UTF-8" in load(sidecar, content, "--dry-run").stderr
    assert load(sidecar, content, "--encoding", "windows-1250").stderr == ""
    assert exported(sidecar)[0]["organization_name"] == "Łódź"


def with_column(name, value):
    return f"organization_id,domain,{name}\no,a.co,{value}\n"


REGEXES = "\no,a.co,".join(f"https://a.co/,a{number}" for number in range(101))
REFUSED = {
    "one is UTF-8 and one is not": (4, PLAIN.encode() + "o,Café,a.co,\n".encode("cp1252")),
    "header must come": (1, "org_acme,Acme,a.co,https://a.co/only\n" + PLAIN),
    "workbook": (1, b"PK\x03\x04\x14\x00"),
    'Unknown column "Owner"': (3, "Customers\n\nOwner;Domain\no;a.co\n"),
    "no name": (2, "organization_id,,domain\no,x,a.co\n"),
    "domain: The domain is empty": (2, "organization_id,domain\no,\n"),
    "match: Write one of": (2, with_column("match", "exactly")),
    "needs a pattern": (2, with_column("path_regex", "a+")),
    "patterns_required: Write": (2, with_column("patterns_required", "WAHR")),
    "with its zone": (2, with_column("verified_at", "01/02/2024")),
    "needs its token": (2, with_column("verified_via", "dns")),
    "Leave it empty": (2, with_column("status", "no_domain")),
    "downgrades nothing": (3, with_column("status", "active\no,a.co,downgraded")),
    "pattern: ": (2, with_column("pattern,path_regex", "https://a.co/,(")),
    "at most 100": (102, with_column("pattern,path_regex", REGEXES)),
}


@pytest.mark.parametrize("cause", REFUSED)
def test_what_is_ambiguous_or_wrong_gets_line_and_cause(sidecar, cause):
    line, content = REFUSED[cause]
    result = load(sidecar, content, check=False)
    assert result.returncode == 1
    assert f"line {line}: " in result.stderr and cause in result.stderr
    assert exported(sidecar) == []


FORMULAS = ['=HYPERLINK("x")', "+1", "-1", "@a", "'=a", "'t Hooft", "a;b,c", "\u00a0a"]
TIME = "2025-01-31T09:30:00.007Z"
ACTIVE = {"organization_id": "a", "organization_name": "A", "domain": "a.co", "token": "-x"}
RICH = [
    *(
        {"organization_id": f"-{index}", "organization_name": name, "status": "no_domain"}
        for index, name in enumerate(FORMULAS)
    ),
    {**ACTIVE, "pattern": "https://a.co/x", "match": "exact", "consecutive_misses": 2},
    {**ACTIVE, "pattern": "https://*.a.co/", "subdomain_regex": "-?a{1,2}", "path_regex": '/" '},
    {"organization_id": "a", "domain": "b.co", "patterns_required": True, "verified_at": TIME},
    {"organization_id": "b", "domain": "a.co", "status": "downgraded", "token": "t"}
    | {"downgraded_at": TIME, "downgrade_reason": "takeover", "rechecked": False},
    {"organization_id": "b", "domain": "c.co", "status": "downgraded", "token": "t"}
    | {"last_checked_at": TIME, "downgrade_reason": "dns_missing", "rechecked": True},
]


def load_rich(sidecar):
    load(sidecar, "\n".join(json.dumps({"domain": None} | row) for row in RICH))


@pytest.mark.parametrize("name", ["out.csv", "out.jsonl"])
def test_an_export_imports_again_without_loss(module_stack, sidecar, name):
    load_rich(sidecar)
    rows = exported(sidecar)
    assert [{key: row[key] for key in given} for row, given in zip(rows, RICH, strict=True)] == RICH
    sidecar.run("export", name, check=True)
    other = module_stack.sidecar(start=False)
    other.run("import", sidecar.folder / name, check=True)
    assert exported(other) == rows
    again = sidecar.run("import", name, check=True)
    assert "0 organizations, 0 domains and 0 patterns" in again.stdout


def test_no_exported_cell_begins_a_formula(sidecar):
    load_rich(sidecar)
    rows = list(csv.reader(io.StringIO(sidecar.run("export", check=True).stdout)))
    assert rows[1][:2] == ["'-0", "'=HYPERLINK(\"x\")"]
    assert not [cell for row in rows for cell in row if cell.startswith(tuple("=+-@"))]


def many(count, organizations):
    rows = (f"o{number % organizations},d{number}.co,t\n" for number in range(count))
    return "organization_id,domain,token\n" + "".join(rows)


def test_a_long_file_is_exported_whole_and_its_rechecks_are_spread(sidecar):
    load(sidecar, many(2400, 2))
    assert len({row["domain"] for row in exported(sidecar)}) == 2400
    due = query(sidecar, "SELECT next_check_at / 1000 FROM domains")
    hours = [(second - time.time()) // 3600 for (second,) in due]
    assert all(50 < hours.count(hour) < 150 for hour in range(24))


def test_a_bad_row_after_the_lock_is_taken_undoes_all(sidecar):
    rows = "organization_id,domain\n" + "o,a.co\n" * 100_010 + "o,co.uk\n"
    assert "line 100012: " in load(sidecar, rows, check=False).stderr
    assert exported(sidecar) == []


def test_an_import_is_in_the_audit_log_once_and_sends_no_webhook(sidecar):
    load(sidecar, HEADER)
    endpoint = "INSERT INTO webhook_endpoints (id, url, secret, created_at) VALUES (?, ?, ?, 0)"
    query(sidecar, endpoint, "hook", sidecar.url, "secret")
    load(sidecar, PLAIN)
    load(sidecar, PLAIN)
    events = query(sidecar, "SELECT organization_id, action, details FROM events ORDER BY id")
    assert [(*event[:2], json.loads(event[2])["domains_added"]) for event in events] == [
        ("org_acme", "organization.imported", 2),
        (None, "import.completed", 2),
    ]
    assert query(sidecar, "SELECT id FROM outbox") == []


def test_progress_is_shown_on_a_terminal_only(sidecar):
    assert load(sidecar, many(5000, 1)).stderr == ""
    screen, terminal = pty.openpty()
    command = [SIDECAR, "import", "--config", "config.toml", "in"]
    subprocess.check_call(command, cwd=sidecar.folder, env=sidecar.environment, stderr=terminal)
    os.close(terminal)
    with open(screen, "rb", buffering=0) as shown:
        assert b"Read 5000 rows (100%)" in shown.read(4096)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_the_config_file_may_have_a_byte_order_mark_and_crlf(sidecar, encoding):
    load(sidecar, PLAIN)
    config = sidecar.write_config()
    config.write_bytes(config.read_text().replace("\n", "\r\n").encode(encoding))
    command = [SIDECAR, "export", "--config", config]
    assert b"acme.co" in subprocess.check_output(command, env=sidecar.environment)
