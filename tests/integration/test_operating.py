"""`status`, `backup` and `psl update`."""

import datetime
import json
import stat
import threading
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest
from edge import GUARDED, NOT_VERIFIED, await_outcome, start_edge

from stack.database import cursor_in, is_untouched, query

pytestmark = pytest.mark.both_databases

ROWS = "organization_id,domain,pattern\norg_acme,acme.co,\norg_acme,a.co,https://a.co/x\n"
TODAY = datetime.date.today()


def suffix_list(*rules, date=TODAY):
    return (
        f"// VERSION: {date}_00-00-00_UTC\n// ===BEGIN ICANN DOMAINS===\nco\ncom\n"
        + "".join(f"{rule}\n" for rule in rules)
        + "// ===END PRIVATE DOMAINS===\n"
    )


@pytest.fixture
def sidecar(stack):
    sidecar = stack.sidecar(start=False)
    sidecar.run("import", "-", input=ROWS, check=True)
    return sidecar


@pytest.fixture
def publish(sidecar):
    """Sets what a server on loopback answers, and runs `psl update` against it."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            status, text = self.server.answer
            self.send_response(status)
            self.end_headers()
            with suppress(ConnectionError):
                self.wfile.write(text.encode())

    def update(text, status=200, options=()):
        server.answer = status, text
        return sidecar.run("psl update", *options)

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        sidecar.settings["public_suffix_list_url"] = f"http://127.0.0.1:{server.server_port}/"
        yield update
        server.shutdown()


def status(sidecar):
    result = sidecar.run("status", "--json")
    report = json.loads(result.stdout)
    assert result.returncode == (0 if report["healthy"] else 1)
    return report


def test_status_reports_a_healthy_installation(sidecar):
    report = status(sidecar)
    assert report["problems"] == []
    assert report["redis"]["version"] == report["database"]["version"] > 0
    assert report["database"]["schema"] >= 1
    assert (report["counts"]["active_domains"], report["counts"]["patterns"]) == (2, 1)
    assert report["outbox"] == {"messages": 0, "oldest": None}
    assert sidecar.run("status", check=True).stdout.split()[-2:] == ["status", "healthy"]


def test_status_says_when_redis_is_behind_or_down(stack, sidecar):
    query(sidecar.database, "UPDATE changes SET version = version + 1000000000")
    assert "behind" in status(sidecar)["problems"][0]
    stack.redis.stop()
    report = status(sidecar)
    assert report["problems"][0].startswith("Redis: ")
    assert report["counts"]["organizations"] == 1


def test_status_makes_no_database(stack):
    sidecar = stack.sidecar(start=False)
    problems = status(sidecar)["problems"]
    assert "no database" in problems[0] and "no snapshot" in problems[1]
    assert is_untouched(sidecar.database)


def test_a_backup_taken_while_serving_can_be_restored(stack, sidecar):
    sidecar.start()
    sidecar.operator.create_organization("org_recent")
    with cursor_in(sidecar.database) as writer:
        writer.execute("BEGIN")
        writer.execute("UPDATE organizations SET name = 'uncommitted'")
        sidecar.run("backup", "copy.db", check=True)
    (copy,) = sidecar.folder.glob("copy.db*")
    assert stat.S_IMODE(copy.stat().st_mode) == 0o600
    restored = stack.sidecar(start=False)
    restored.run("restore", copy, check=True)
    rows = restored.run("export", check=True).stdout
    assert "org_recent" in rows and rows == sidecar.run("export", check=True).stdout


@pytest.mark.parametrize("command", ["backup", "export"])
def test_a_file_is_replaced_only_by_force_and_the_database_never(sidecar, command):
    taken = sidecar.folder / "taken"
    taken.write_text("precious")
    assert "--force" in sidecar.run(command, "taken").stderr
    assert taken.read_text() == "precious"
    sidecar.run(command, "--force", "taken", check=True)
    assert b"acme.co" in taken.read_bytes()
    assert "cannot write" in sidecar.run(command, "absent/file").stderr
    sidecar.settings["database"] = "sqlite:own.db"
    sidecar.run("import", "-", input=ROWS, check=True)
    assert "belongs to the database" in sidecar.run(command, "--force", "own.db").stderr


def test_a_new_suffix_list_reaches_the_edge_through_a_running_sidecar(stack, sidecar, publish):
    sidecar.start()
    nginx = start_edge(stack, GUARDED)
    await_outcome(nginx, "https://tenant.sites.acme.co/", "allow")
    assert publish(suffix_list("sites.acme.co")).returncode == 0
    await_outcome(nginx, "https://tenant.sites.acme.co/", NOT_VERIFIED)
    await_outcome(nginx, "https://www.acme.co/", "allow")


def test_a_download_that_cuts_off_many_domains_is_saved_only_by_force(stack, sidecar, publish):
    sidecar.run("import", "-", input="organization_id,domain\norg_acme,b.co\n", check=True)
    sidecar.start()
    nginx = start_edge(stack, GUARDED)
    refused = publish(suffix_list("*.co"))
    assert refused.returncode == 1 and "would cut off 3 of the 3" in refused.stderr
    assert not list(sidecar.folder.glob("public_suffix_list*"))
    assert publish(suffix_list("*.co"), options=["--force"]).returncode == 0
    await_outcome(nginx, "https://www.acme.co/", NOT_VERIFIED)


BAD_DOWNLOADS = {
    "HTTP status 503": (suffix_list(), 503),
    "not a whole": (suffix_list()[:-20], 200),
    "not a whole public": ("<html>Sign in</html>", 200),
    "no rule": (suffix_list("<b>"), 200),
    "older": (suffix_list(date="2020-01-01"), 200),
    "larger": ("\n" * 2**24 + suffix_list(), 200),
}


@pytest.mark.parametrize("cause", BAD_DOWNLOADS)
def test_a_bad_download_leaves_the_list_as_it_was(sidecar, publish, cause):
    publish(suffix_list("good.co"))
    result = publish(*BAD_DOWNLOADS[cause])
    assert result.returncode == 2 and cause in result.stderr
    (kept,) = sidecar.folder.glob("public_suffix_list*")
    assert kept.read_text() == suffix_list("good.co")


def test_an_old_list_is_known_by_its_content_and_a_named_list_stays_in_use(sidecar, publish):
    named = sidecar.folder / "named.dat"
    named.write_text(suffix_list(date="2023-02-09"))
    sidecar.settings["public_suffix_list"] = named
    assert "not used" in publish(suffix_list()).stderr
    report = status(sidecar)
    assert report["healthy"] and "psl update" in report["warnings"][0]
    sidecar.start()
    assert "days old" in sidecar.log
    del sidecar.settings["public_suffix_list"]
    assert status(sidecar)["warnings"] == []
