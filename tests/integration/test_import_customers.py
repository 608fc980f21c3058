"""One file brings a customer whole: its keys, its owners and its enforcement."""

import csv
import hashlib
import io
from pathlib import Path

import pytest

from stack import database

pytestmark = pytest.mark.both_databases

RELEASED_EXPORT = Path(__file__).parents[1] / "fixtures/export-0.1.0.csv"
HEADER = "organization_id,domain,key_sha256,key_name,owner_email,enforcement\n"


def digest(key):
    return hashlib.sha256(key.encode()).hexdigest()


CUSTOMERS = HEADER + (
    f"acme,acme.co,{digest('first')},Checkout,Ada@acme.co,\n"
    f"keyed,,{digest('third').upper()},,,\n"
    f"acme,,{digest('second')},=Billing,bob@acme.co,Report\n"
    "owned,,,,cy@owned.co,on\n"
    "acme,example.com,,,ada@acme.co,report\n"
)


@pytest.fixture
def sidecar(module_stack):
    # Each test has a new database, which would find the earlier tests' snapshots as company.
    module_stack.redis.client().flushall()
    return module_stack.sidecar(module_stack.mail.settings, start=False)


def load(sidecar, text, *options, check=True):
    return sidecar.run("import", *options, "-", input=text, check=check)


def export(sidecar, *options):
    return sidecar.run("export", *options, check=True).stdout


def accounts(sidecar):
    return [
        sorted(database.query(sidecar.database, sql))
        for sql in (
            "SELECT id, enforcement FROM organizations",
            "SELECT organization_id, name, digest FROM api_keys",
            "SELECT organization_id, email, role, token_digest FROM members",
        )
    ]


LOADED = [
    [("acme", "report"), ("keyed", "on"), ("owned", "on")],
    [
        ("acme", "=Billing", digest("second")),
        ("acme", "Checkout", digest("first")),
        ("keyed", "", digest("third")),
    ],
    [
        ("acme", "ada@acme.co", "owner", None),
        ("acme", "bob@acme.co", "owner", None),
        ("owned", "cy@owned.co", "owner", None),
    ],
]


def test_imported_keys_work_at_the_edge_and_owners_get_warnings_only(stack):
    sidecar = stack.sidecar(stack.mail.settings, start=False)
    summary = "3 organizations, 2 domains, 0 patterns, 3 keys and 3 owners."
    assert summary in load(sidecar, CUSTOMERS).stdout
    assert accounts(sidecar) == LOADED
    assert database.query(sidecar.database, "SELECT id FROM outbox") == []
    sidecar.start()
    nginx = stack.nginx(
        "location / { redirect_guard on; redirect_guard_key $http_x_key; "
        "proxy_pass http://sessions; }"
    )
    for key, status in ("first", 200), ("second", 200), ("third", 400), ("unknown", 401):
        body = {"redirect_url": "https://acme.co/"}
        nginx.await_status(status, "/", json=body, headers={"X-Key": key})

    rival = sidecar.operator.create_organization()
    challenge = rival.start_challenge("acme.co").data
    stack.dns.publish(challenge["record_name"], challenge["record_value"])
    rival.verify(challenge["challenge_id"], acknowledge_takeover=True).expect(200)
    for owner in "ada@acme.co", "bob@acme.co":
        stack.mail.await_mail(owner, "taken over")


def test_repeating_an_import_undoes_nothing(sidecar):
    load(sidecar, CUSTOMERS)
    events = database.query(sidecar.database, "SELECT id FROM events")
    assert load(sidecar, CUSTOMERS).stderr == ""
    assert database.query(sidecar.database, "SELECT id FROM events") == events

    sidecar.start()
    operator, acme = sidecar.operator, "/v1/orgs/acme"
    ada, bob = operator.get(f"{acme}/members").data["members"]
    operator.call("PATCH", acme, {"enforcement": "on"}).expect(200)
    operator.call("PATCH", f"{acme}/members/{ada['id']}", {"role": "member"}).expect(200)
    operator.delete(f"{acme}/members/{bob['id']}").expect(200)
    operator.delete(f"/v1/keys/{digest('first')}").expect(200)
    before = accounts(sidecar)
    warnings = load(sidecar, CUSTOMERS).stderr
    assert accounts(sidecar) == before
    for warning in "not applied to 1 organization ", "left out 2 times", "2 rows is a member":
        assert warning in warnings

    operator.delete(acme).expect(200)
    load(sidecar, CUSTOMERS)
    assert accounts(sidecar) == LOADED
    sidecar.stop()


def test_a_wrong_row_gets_its_line_and_cause(sidecar):
    load(sidecar, CUSTOMERS)
    causes = {
        f"new,,{digest('first')},,,report": "key_sha256: This key belongs to acme",
        "new,,,,,on": "enforcement: An earlier line gives new the enforcement report",
        "new,,,,,off": "enforcement: Enforcement is on or report",
        "new,,a-secret-key,,,": "key_sha256: A SHA-256 digest is 64",
        f"new,,{digest('')},,,": "key_sha256: This is the digest of an empty key",
        "new,new.co,,Checkout,,": "key_sha256: The row's key_name needs a key",
        "new,,,,a@new.co b@new.co,": "owner_email: Write one bare address",
        "new,,,,,": "domain: The domain is empty",
    }
    result = load(sidecar, HEADER + "\n".join(causes), check=False)
    for line, cause in enumerate(causes.values(), 2):
        assert f"line {line}: {cause}" in result.stderr
    assert "a-secret-key" not in result.stderr
    assert accounts(sidecar) == LOADED


@pytest.mark.parametrize("format", ["csv", "jsonl"])
def test_an_export_has_keys_and_owners_only_when_asked(module_stack, sidecar, format):
    load(sidecar, CUSTOMERS)
    for flags in [], ["--keys"], ["--owners"], ["--keys", "--owners"]:
        text = export(sidecar, "--format", format, *flags)
        assert (digest("first") in text) == ("key_name" in text) == ("--keys" in flags)
        assert ("ada@" in text) == ("owner_email" in text) == ("--owners" in flags)
    module_stack.redis.client().flushall()
    other = module_stack.sidecar(start=False)
    load(other, text)
    assert accounts(other) == LOADED
    assert export(other, "--format", format, *flags) == text


def test_an_export_keeps_the_released_columns_in_their_places(sidecar):
    released = RELEASED_EXPORT.read_text()
    load(sidecar, released)
    lines = export(sidecar, "--keys", "--owners").splitlines()
    for line, before in zip(lines, released.splitlines(), strict=True):
        assert line.startswith(before + ",")


def test_a_dry_runs_report_keeps_the_keys_owners_and_enforcement(sidecar):
    dump = HEADER.replace("domain", "pattern") + (
        f"acme,https://acme.co/cb,{digest('first')},Checkout,,\n"
        "acme,http://localhost/cb,,,ada@acme.co,report\n"
    )
    report = csv.reader(io.StringIO(load(sidecar, dump, "--dry-run", check=False).stdout))
    load(sidecar, "\n".join(",".join(row[4:]) for row in report))
    assert accounts(sidecar) == [LOADED[0][:1], LOADED[1][1:2], LOADED[2][:1]]
