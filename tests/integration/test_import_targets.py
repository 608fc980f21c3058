"""Grants, apps' schemes and the other kinds of redirect URI, in imports and exports."""

import csv
import io
import json
from pathlib import Path

import pytest

from edge import NOT_REGISTERED, PROXY, ask, await_outcome, outcome, start_edge
from stack.database import query

pytestmark = pytest.mark.both_databases

FIXTURES = Path(__file__).parent.parent / "fixtures"
SERVER = f"location / {{ redirect_guard on; redirect_guard_org $http_x_org; {PROXY} }}"
SWITCHES = {"allow_app_schemes": True, "allow_idn_domains": True}


def owned(pattern, domain="example.com", **cells):
    return {"organization_id": "acme", "domain": domain, "pattern": pattern, **cells}


def granted(pattern, **cells):
    return {"organization_id": "acme", "scope": "grant", "pattern": pattern, **cells}


def for_everyone(pattern, **cells):
    return {"scope": "grant", "everyone": True, "pattern": pattern, **cells}


# A row, a URL that it admits, and one that it does not.
KINDS = [
    (owned("https://site.example.com/*"),
     "https://site.example.com/a/b", "https://site.example.com.example.org/"),
    (owned("https://shop.example.com/auth/**"),
     "https://shop.example.com/auth/x/y", "https://shop.example.com/authors"),
    (owned("https://shop.example.com/v2*"),
     "https://shop.example.com/v2-beta/x", "https://shop.example.com/v2/../admin"),
    (owned("https://dev-*.example.com/cb"),
     "https://dev-42.example.com/cb", "https://dev-a.b.example.com/cb"),
    (owned("https://lab.example.com:*/cb"),
     "https://lab.example.com:9443/cb", "http://lab.example.com:80/cb"),
    (owned("https://shop.example.com/back?type=a,b", match="literal"),
     "https://shop.example.com/back?type=a,b", "https://shop.example.com/back?type=a,b&next=x"),
    (owned("https://shop.example.com/a,b"),
     "https://shop.example.com/a,b", "https://shop.example.com/a"),
    (owned("com.example.shop:/oauth"),
     "com.example.shop:/oauth?code=1", "com.example.other:/oauth"),
    (owned("net.example.app:/cb", "example.net"), "https://example.net/any", "net.example.app:/x"),
    (owned("https://bücher.example/cb", "bücher.example"),
     "https://xn--bcher-kva.example/cb", "https://bucher.example/cb"),
    (granted("acmedesk://signed-in", note='=Desk, "the" app; für alle'),
     "acmedesk://signed-in?code=1", "acmedesk://signed-in.example.org"),
    (granted("https://login.example.org/realms/acme/*"),
     "https://login.example.org/realms/acme/cb", "https://login.example.org/realms/other/cb"),
    (granted("https://*-acme.netlify.app/"),
     "https://pr-3-acme.netlify.app/", "https://other.netlify.app/"),
    (granted("http://wiki.corp.example:8080/*"),
     "http://wiki.corp.example:8080/x", "http://wiki.corp.example/x"),
    (granted("http://192.0.2.1/cb", match="exact"), "http://192.0.2.1/cb", "http://192.0.2.1/cb/x"),
    (granted("https://id.example.org/u/", path_regex="/u/[0-9]+"),
     "https://id.example.org/u/7", "https://id.example.org/u/x"),
    (for_everyone("https://client.example.org/mcp/callback", note="A common tool"),
     "https://client.example.org/mcp/callback", "https://client.example.org/"),
]
ROWS = [row for row, _, _ in KINDS] + [
    granted("other://cb", organization_id="other", organization_name="Only a grant")
]


def as_json_lines(rows):
    return "".join(json.dumps(row) + "\n" for row in rows)


def as_csv(rows):
    text = io.StringIO()
    writer = csv.DictWriter(text, list(dict.fromkeys(name for row in rows for name in row)))
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()


def load(sidecar, text, *options, check=True):
    return sidecar.run("import", *options, "-", input=text, check=check)


def export(sidecar, format="jsonl"):
    return sidecar.run("export", "--format", format, check=True).stdout


def allows(nginx, url, organization="acme"):
    return outcome(ask(nginx, url, headers={"X-Org": organization})) == "allow"


@pytest.fixture
def new_sidecar(module_stack):
    def make(settings=None):
        # Its new database would find the last one's snapshot as company.
        module_stack.redis.client().flushall()
        return module_stack.sidecar(settings, start=False)

    return make


@pytest.mark.parametrize("format, write", [("csv", as_csv), ("jsonl", as_json_lines)])
def test_each_kind_survives_an_export_and_works_at_the_edge(
    module_stack, new_sidecar, format, write
):
    first = new_sidecar(SWITCHES)
    result = load(first, write(ROWS))
    assert "2 organizations, 3 domains, 10 patterns and 8 grants" in result.stdout
    assert result.stderr.count("warning: ") >= 1 and "netlify.app" in result.stderr
    copy = export(first, format)
    assert copy.count("xn--bcher-kva.example") == 2 and "bücher" not in copy
    assert "0 organizations, 0 domains and 0 patterns." in load(first, copy).stdout

    second = new_sidecar(SWITCHES)
    load(second, copy)
    assert export(second) == export(first)
    notes = {json.loads(line)["note"] for line in export(second).splitlines()}
    assert notes == {row.get("note") for row in ROWS}
    nginx = start_edge(module_stack, SERVER)
    for row, admitted, refused in KINDS:
        assert allows(nginx, admitted) and not allows(nginx, refused), row
        assert allows(nginx, admitted, "other") == ("everyone" in row), row
    assert allows(nginx, "other://cb", "other") and not allows(nginx, "other://cb")

    load(second, write([for_everyone("later://cb"), owned("https://example.com/later", "")]))
    for url in ("later://cb", "https://example.com/later"):
        await_outcome(nginx, url, "allow", headers={"X-Org": "acme"})


REFUSED = [
    (granted("app://cb", organization_id=""), "organization_id: Name the grant's organization"),
    (for_everyone("app://cb", everyone=False), "organization_id: Name the grant's organization"),
    (granted("app://cb", everyone=True), "Leave it empty where everyone is true"),
    (for_everyone("app://cb", everyone="all"), "everyone: Write one of"),
    (owned("https://example.com/", everyone=True), "Only a grant can be for everyone"),
    (owned("https://example.com/", note="Why"), "note: Leave it empty"),
    (granted("https://example.org/", domain="example.org"), "domain: Leave it empty"),
    (granted(""), "A grant needs a pattern"),
    (granted("app://cb", note="x" * 1025), "note: "),
    (granted("javascript:alert(1)"), "never be allowed"),
    (granted("https://*acme.com/"), "pattern: "),
    (for_everyone("https://*-acme.netlify.app/"), "one organization"),
    (granted("https://a.example.org/,https://b.example.org/"), "one at a time"),
    (owned("https://a.example.com/cb, https://b.example.com/cb"), "one at a time"),
    (owned("https://a.example.com/cb\nhttps://b.example.com/cb"), "one at a time"),
    (owned("https://shop.example.com*"), "write /*"),
    (owned("http://localhost:3000/cb"), "redirect_guard_loopback"),
    (owned("acmedesk://signed-in"), "grant"),
    (owned("com.example.shop:/oauth"), "allow_app_schemes"),
    (owned("", "bücher.example"), "allow_idn_domains"),
    (owned("https://example.org/cb", ""), "No active domain of acme covers example.org"),
]


def test_a_wrong_row_gets_its_line_and_cause_and_nothing_is_imported(new_sidecar):
    sidecar = new_sidecar()
    result = load(sidecar, as_json_lines([row for row, _ in REFUSED] + ROWS[-2:]), check=False)
    *errors, total = result.stderr.splitlines()[: len(REFUSED) + 1]
    assert result.returncode == 1 and f"{len(REFUSED)} errors" in total
    for line, (error, (_, cause)) in enumerate(zip(errors, REFUSED, strict=True), 1):
        assert f"line {line}: " in error and cause in error
    assert export(sidecar) == ""


def test_an_apps_scheme_must_be_its_rows_domain_in_reverse(new_sidecar):
    result = load(new_sidecar(SWITCHES), as_csv([owned("org.example.app:/cb")]), check=False)
    assert result.returncode == 1 and "example.com does not cover app.example.org" in result.stderr


def test_an_export_loads_with_the_switches_off_and_says_so(new_sidecar):
    first, second = new_sidecar(SWITCHES), new_sidecar()
    load(first, as_csv(ROWS))
    warnings = load(second, export(first)).stderr
    assert "allow_app_schemes is off" in warnings and "allow_idn_domains is off" in warnings
    assert export(second) == export(first)


def test_an_exported_grant_that_has_become_open_ended_loads_suspended(module_stack, new_sidecar):
    suffixes = module_stack.folder / "no-providers"
    suffixes.write_text("app\n")
    first = new_sidecar({"public_suffix_list": suffixes})
    rows = as_csv([granted("https://*.vercel.app/"), granted("acme://done")])
    load(first, rows)
    second = new_sidecar()
    assert "Anyone can have a name" in load(second, rows, check=False).stderr
    assert "suspended" in load(second, export(first)).stderr
    assert export(second) == export(first)
    nginx = start_edge(module_stack, SERVER)
    assert allows(nginx, "acme://done") and not allows(nginx, "https://a.vercel.app/")


def test_imported_grants_are_audited_and_limited(new_sidecar):
    sidecar = new_sidecar()
    load(sidecar, as_csv([for_everyone("app://cb")] * 2))
    actions = query(sidecar.database, "SELECT action FROM events ORDER BY id")
    assert [action for (action,) in actions] == ["grant.created", "import.completed"]
    many = [for_everyone("app://cb/", path_regex=f"/{number}") for number in range(101)]
    assert "line 102: pattern: " in load(sidecar, as_csv(many), check=False).stderr


@pytest.mark.parametrize("format", ["csv", "jsonl"])
def test_a_released_export_loads_and_its_joined_urls_still_narrow(
    module_stack, new_sidecar, format
):
    released = (FIXTURES / f"export-0.1.0.{format}").read_text()
    sidecar = new_sidecar()
    warnings = load(sidecar, released).stderr.splitlines()
    assert len(warnings) == 2 and all("several URLs" in warning for warning in warnings)
    before = [json.loads(line) for line in (FIXTURES / "export-0.1.0.jsonl").open()]
    after = [json.loads(line) for line in export(sidecar).splitlines()]
    assert [{key: row[key] for key in before[0]} for row in after] == before

    nginx = start_edge(module_stack, SERVER)
    for url in ("https://a.example.com/cb", "https://example.com/", "https://a.example.net/cb"):
        assert outcome(ask(nginx, url, headers={"X-Org": "acme"})) == NOT_REGISTERED
    assert allows(nginx, "https://shop.localhost/cb")

    # The file that once made the pattern may be imported again.
    again = load(sidecar, as_csv([owned("https://a.example.com/cb,https://b.example.com/cb")]))
    assert "0 patterns" in again.stdout and "several URLs" in again.stderr


# An organization and its pattern; then what each URL in it needs, and the row that is proposed.
DUMP = [
    ("acme", "https://app.example.com/*", ("nothing", "", "", "https://app.example.com/*")),
    ("acme", "https://acme.co/cb", ("domain", "", "acme.co", "https://acme.co/cb")),
    ("acme", "https://a.vercel.app", ("domain", "", "a.vercel.app", "https://a.vercel.app")),
    ("rival", "https://example.com/r", ("grant", "grant", "", "https://example.com/r")),
    *((each, "https://tool.io/cb", ("grant", "grant", "", "https://tool.io/cb")) for each in "abc"),
    ("acme", "acmedesk://done", ("grant", "grant", "", "acmedesk://done")),
    ("acme", "com.example.app:/cb", ("grant", "grant", "", "com.example.app:/cb")),
    ("acme", "http://192.0.2.1/", ("grant", "grant", "", "http://192.0.2.1/")),
    ("acme", "https://wiki.corp/", ("grant", "grant", "", "https://wiki.corp/")),
    ("acme", "https://*-a.vercel.app/", ("grant", "grant", "", "https://*-a.vercel.app/")),
    ("local", "http://localhost:3000/*", ("setting", "", "", "")),
    ("local", "https://shop.localhost/", ("setting", "", "", "")),
    ("local", "/home/*", ("setting", "", "", "")),
    ("acme", "+", ("correction", "", "", "")),
    ("acme", "https://w.acme.co*", ("correction", "", "acme.co", "https://w.acme.co/*")),
    ("acme", "acme.co/bare", ("correction", "", "acme.co", "https://acme.co/bare")),
    ("acme", "https://acme.co/?a=1", ("correction", "", "acme.co", "https://acme.co/?a=1")),
    *(
        ("acme", cell, ("correction", "", "acme.co", "https://acme.co/1"),
         ("correction", "grant", "", "app://2"))
        for cell in ("https://acme.co/1, app://2", "https://acme.co/1\r\napp://2",
                     '["https://acme.co/1", "app://2"]', "{https://acme.co/1,app://2}")
    ),
]
HOPELESS = ["*", "https://*", "https://*.vercel.app/", "javascript:alert(1)", "https://{id}.a.co/"]


def dump_of(rows):
    return as_csv([{"organization_id": row[0], "pattern": row[1]} for row in rows])


def report_of(result):
    return list(csv.DictReader(io.StringIO(result.stdout)))


def test_a_dry_run_does_not_widen_a_literal(new_sidecar):
    urls = ["https://acme.co/#/cb", "https://acme.co/cb?scope=*"]
    rows = as_csv([owned(url, "", match="literal") for url in urls])
    report = report_of(load(new_sidecar(), rows, "--dry-run", check=False))
    assert [(row["needs"], row["pattern"], row["match"]) for row in report] == [
        ("domain", url, "literal") for url in urls
    ]


def test_a_dry_run_tells_what_each_row_of_a_dump_needs(module_stack, new_sidecar):
    sidecar = new_sidecar()
    load(sidecar, as_csv([owned("")]))
    before = export(sidecar)
    result = load(sidecar, dump_of(DUMP), "--dry-run", check=False)
    report = report_of(result)
    assert [(row["needs"], row["scope"], row["domain"], row["pattern"]) for row in report] == [
        proposal for row in DUMP for proposal in row[2:]
    ]
    assert [row["line"] for row in report[:3]] == ["2", "3", "4"]
    advice = {row["entered"]: row["advice"] for row in report}
    assert "held by acme" in advice["https://example.com/r"]
    assert "one grant to everyone" in advice["https://tool.io/cb"]
    assert "allow_app_schemes" in advice["com.example.app:/cb"]
    assert "2  a domain (2 in all)" in result.stderr and "9  a grant" in result.stderr
    assert "leave 1 domain that allowed every URL" in result.stderr
    assert result.returncode == 1 and export(sidecar) == before

    refused = load(sidecar, dump_of(DUMP), check=False)
    assert refused.returncode == 1 and "--dry-run" in refused.stderr and export(sidecar) == before

    load(sidecar, as_csv([dict(list(row.items())[4:]) for row in report]))
    nginx = start_edge(module_stack, SERVER)
    for url in ("https://acme.co/?a=1", "https://w.acme.co/x", "app://2", "https://wiki.corp/"):
        assert allows(nginx, url)
    assert allows(nginx, "https://tool.io/cb", "a") and not allows(nginx, "https://tool.io/", "a")


def test_a_row_that_cannot_be_mended_is_proposed_as_it_is(new_sidecar):
    dump = dump_of([("acme", each) for each in HOPELESS])
    report = report_of(load(new_sidecar(), dump, "--dry-run", check=False))
    assert [(row["needs"], row["pattern"]) for row in report] == [
        ("correction", each) for each in HOPELESS
    ]
    assert all(row["advice"] and not row["scope"] and not row["domain"] for row in report)


def test_a_dump_that_needs_nothing_is_imported_as_it_is(new_sidecar):
    sidecar = new_sidecar(SWITCHES)
    load(sidecar, as_csv([owned("")]))
    dump = dump_of([("acme", "https://example.com/cb"), ("acme", "com.example.app:/cb")])
    assert [row["needs"] for row in report_of(load(sidecar, dump, "--dry-run"))] == ["nothing"] * 2
    assert "2 patterns" in load(sidecar, dump).stdout
