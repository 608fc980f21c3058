"""`redirect-guard import` and `redirect-guard check`."""

import pytest
from edge import CASES, GUARDED, NOT_VERIFIED, await_outcome, start_edge

from stack.admin import DOMAINS
from stack.database import is_untouched

pytestmark = pytest.mark.both_databases

HEADER = "organization_id,domain,pattern,token\n"
ACME = f"{HEADER}org_acme,acme.co,,\n"


@pytest.fixture
def sidecar(stack):
    """With `serve` not running."""
    return stack.sidecar(start=False)


def load(sidecar, text, *options, check=False):
    return sidecar.run("import", *options, "-", input=text, check=check)


def verdicts(sidecar, *urls, organization="org_acme"):
    lines = sidecar.run("check", "--org", organization, *urls).stdout.splitlines()
    return [line.split("\t")[0] for line in lines]


def domains_of(sidecar, organization):
    listed = sidecar.operator.acting_for(organization).get(DOMAINS).expect(200).data["domains"]
    return {domain["apex_domain"]: domain for domain in listed}


def test_an_import_can_be_repeated(sidecar):
    first = sidecar.run("import", CASES / "domains.csv", check=True)
    second = sidecar.run("import", CASES / "domains.csv", check=True)
    assert first.stdout == "Read 11 rows. Added 2 organizations, 6 domains and 6 patterns.\n"
    assert second.stdout == "Read 11 rows. Added 0 organizations, 0 domains and 0 patterns.\n"


@pytest.mark.parametrize(
    "text",
    [
        '\ufeffdomain,pattern,organization_id\r\n\r\nACME.co.,"https://acme.co/a,b",org_acme\r\n',
        'organization_id,domain,pattern\n,,\n org_acme , acme.co ,"https://acme.co/a,b"',
        '\n{"organization_id": "org_acme", "domain": "acme.co", "token": null}\n\n'
        '{"domain": "acme.co", "organization_id": "org_acme", "pattern": "https://acme.co/a,b"}',
    ],
)
def test_csv_and_json_lines_say_the_same(sidecar, text):
    load(sidecar, text, check=True)
    assert verdicts(sidecar, "https://acme.co/a,b", "https://acme.co/a") == ["allow", "deny"]


@pytest.fixture(scope="module")
def holder(module_stack):
    sidecar = module_stack.sidecar(start=False)
    load(sidecar, f"{HEADER}org_other,held.example,,\n", check=True)
    return sidecar


@pytest.mark.parametrize(
    "row, cause",
    [
        ("org_acme,app.example.com,,", "domain: This is not a registrable domain"),
        ("org_acme,github.io,,", "domain: github.io is a public suffix"),
        ("org_acme,held.example,,", "held by org_other"),
        ("org_other,acme.co,,", "held by org_acme"),
        (",example.com,,", "organization_id: "),
        ("org_acme,example.com,https://example.com/?a,", "pattern: "),
        ("org_acme,example.com,https://notexample.com/,", "does not cover"),
        ("org_acme,amazonaws.com,https://a.s3.amazonaws.com/,", "does not cover"),
        ("org_acme,example.com,,two words", "token: "),
        ("org_acme,example.com,,other-verification=abc", "dns.label"),
        ("org_acme,example.com,,,more", "more cells"),
        ('org_acme,"example.com,,\norg_acme,example.net,,', "never closed"),
        ('org_acme,exa"mple.com,,', "quote"),
        ("org_acme,example.com,https://example.com/\udc81,", "invalid UTF-8"),
        pytest.param("x" * 70_000, "line is over", id="a long line"),
    ],
)
def test_one_bad_row_is_named_and_nothing_is_imported(holder, row, cause):
    result = load(holder, f"{ACME}{row}\n")
    assert result.returncode == 1
    assert "line 3: " in result.stderr and cause in result.stderr
    assert verdicts(holder, "https://acme.co/") == ["deny"]


@pytest.mark.parametrize(
    "text, cause",
    [
        ("", "empty"),
        ("organization_id,domain,patern\n", 'Unknown column "patern"'),
        ("organization_id,token\n", "domain is missing"),
        ("organization_id,domain,domain\n", "twice"),
        ('{"organization_id": "a", "domain": "a.co", "domain": "b.co"}', "twice"),
        ('{"organization_id": "a", "domain": "a.co", "pattern": ["x"]}', "string or null"),
        ('{"organization_id": 1.5, "domain": "a.co"}', "a whole number"),
        ('{"organization_id": "a", "domain": "a.co", "rechecked": 0.5}', "true, false"),
        ('[{"organization_id": "a", "domain": "a.co"}', "never closed"),
    ],
)
def test_a_file_of_the_wrong_shape_is_refused(holder, text, cause):
    result = load(holder, text)
    assert result.returncode == 1
    assert "line 1: " in result.stderr and cause in result.stderr


def test_errors_are_all_counted_and_the_first_are_shown(holder):
    errors = load(holder, HEADER + "org_acme,co.uk,,\n" * 80).stderr.splitlines()
    assert len(errors) == 51
    assert "80 errors" in errors[-1]


@pytest.mark.parametrize("name", ["absent.csv", "."])
def test_an_unreadable_file_is_an_error(holder, name):
    result = holder.run("import", holder.folder / name)
    assert result.returncode == 2
    assert "cannot read" in result.stderr


@pytest.mark.parametrize("reason", ["takeover", "takeover_reversed"])
def test_a_domain_lost_to_a_takeover_cannot_be_imported_to_return_by_itself(holder, reason):
    header = "organization_id,domain,token,status,downgrade_reason,rechecked\n"
    result = load(holder, f"{header}org_acme,acme.co,abc,downgraded,{reason},true\n")
    assert result.returncode == 1 and "line 2: rechecked: " in result.stderr


def test_a_dry_run_changes_nothing(sidecar):
    assert "Would add 1 organization, 1 domain" in load(sidecar, ACME, "--dry-run").stdout
    assert sorted(path.name for path in sidecar.folder.iterdir()) == ["config.toml", "log"]
    load(sidecar, HEADER, check=True)
    load(sidecar, ACME, "--dry-run", check=True)
    assert verdicts(sidecar, "https://acme.co/") == ["deny"]


def test_a_token_on_any_row_makes_the_domain_one_that_dns_proves(stack):
    sidecar = stack.sidecar()
    rows = "org_acme,a.example,,\norg_acme,a.example,,redirect-guard-verification=abc\n"
    load(sidecar, ACME + rows, check=True)
    domains = domains_of(sidecar, "org_acme")
    assert domains["acme.co"]["verified_via"] == "operator"
    assert domains["a.example"]["verified_via"] == "dns"
    load(sidecar, f"{HEADER}org_acme,a.example,,abc\n", check=True)
    assert "another token" in load(sidecar, f"{HEADER}org_acme,a.example,,xyz\n").stderr


def test_an_organization_keeps_the_first_name_that_it_is_given(stack):
    sidecar = stack.sidecar()
    rows = 'o,a.co,\no,b.co,"Acme, ""Inc."""\no,c.co,Other\no,d.co,\n'
    load(sidecar, f"organization_id,domain,organization_name\n{rows}", check=True)
    assert sidecar.operator.get("/v1/orgs/o").expect(200).data["name"] == 'Acme, "Inc."'


@pytest.mark.parametrize("serving", [False, True])
def test_an_import_reaches_a_running_edge(stack, serving):
    sidecar = stack.sidecar(start=serving)
    load(sidecar, ACME, check=True)
    nginx = start_edge(stack, GUARDED)
    await_outcome(nginx, "https://example.com/", NOT_VERIFIED)
    assert load(sidecar, f"{HEADER}org_acme,example.com,,\n", check=True).stderr == ""
    await_outcome(nginx, "https://example.com/", "allow")


def test_with_redis_down_an_import_warns_and_is_published_later(stack, sidecar):
    stack.redis.stop()
    assert "not published" in load(sidecar, ACME, check=True).stderr
    assert verdicts(sidecar, "https://acme.co/") == ["allow"]
    stack.redis.start()
    sidecar.start()
    await_outcome(start_edge(stack, GUARDED), "https://acme.co/", "allow")


def test_check_prints_a_reason_for_each_url_and_exits_by_the_worst(case_sidecar):
    allowed = case_sidecar.run("check", "--org", "org_acme", "https://acme.co/")
    assert (allowed.returncode, allowed.stdout) == (0, "allow\tdomain_verified\thttps://acme.co/\n")
    lines = f"http://acme.co/\r\n\nhttps://acme.co/\x1b\nhttps://acme.co/{'a' * 9000}\n"
    mixed = case_sidecar.run("check", "--org", "org_acme", "-", "https://acme.co/", input=lines)
    assert mixed.returncode == 1
    assert "\x1b" not in mixed.stdout
    assert [line.split("\t")[1] for line in mixed.stdout.splitlines()] == [
        "scheme_not_https",
        "control_character",
        "url_too_long",
        "domain_verified",
    ]


def test_check_allows_loopback_only_when_asked(case_sidecar):
    assert verdicts(case_sidecar, "http://localhost:3000/") == ["deny"]
    assert verdicts(case_sidecar, "--loopback", "http://localhost:3000/") == ["allow"]


def test_check_refuses_for_an_unknown_organization_and_says_so(case_sidecar):
    result = case_sidecar.run("check", "--org", "org_acne", "https://acme.co/")
    assert result.returncode == 1
    assert "no organization org_acne" in result.stderr


def test_check_exits_2_on_an_error_and_makes_no_database(sidecar):
    assert sidecar.run("check", "https://acme.co/").returncode == 2
    assert sidecar.run("check", "--org", "org_acme", "https://acme.co/").returncode == 2
    assert is_untouched(sidecar.database)
