"""Claims on one host and what lies under it, with each verdict taken from a running edge."""

import secrets

import pytest

from edge import NOT_REGISTERED, NOT_VERIFIED, PROXY, ask, await_outcome, outcome, start_edge
from stack import wait_until
from stack.admin import DOMAINS, PATTERNS
from stack.redis_server import RedisServer

pytestmark = pytest.mark.both_databases

SERVER = f"location / {{ redirect_guard on; redirect_guard_org $http_x_org; {PROXY} }}"
ALLOW = "allow"


@pytest.fixture(scope="module")
def sidecar(module_stack):
    return module_stack.sidecar({"allow_subdomain_claims": True, "recheck.interval": "1s"})


@pytest.fixture(scope="module")
def edge_says(module_stack, sidecar):
    """Waits until the edge has every change so far, and then asks once about each address."""
    nginx = start_edge(module_stack, SERVER, workers=1)

    def check(owner, verdicts):
        headers = {"X-Org": owner.organization}
        marker = new_name()
        owner.prove(marker, module_stack.dns)
        await_outcome(nginx, f"https://{marker}/", ALLOW, headers=headers)
        for address, wanted in verdicts.items():
            url = f"https://{address}"
            assert outcome(ask(nginx, url, headers=headers)) == wanted, url
            assert (owner.check(url)["code"] or ALLOW) == wanted, url

    return check


@pytest.fixture
def acme(sidecar):
    return sidecar.operator.create_organization(name="Acme")


@pytest.fixture
def rival(sidecar):
    return sidecar.operator.create_organization(name="Rival")


def new_name():
    return f"d{secrets.token_hex(6)}.com"


@pytest.fixture
def base():
    return new_name()


@pytest.fixture
def eu(base):
    return f"eu.{base}"


def published_challenge(owner, name, dns, scope="host"):
    challenge = owner.start_challenge(name, scope=scope).expect(201).data
    dns.publish(challenge["record_name"], challenge["record_value"])
    return challenge


def shown(owner, domain_id):
    return owner.get(f"{DOMAINS}/{domain_id}").expect(200).data


def await_status(owner, domain_id, status):
    wait_until(lambda: shown(owner, domain_id)["status"] == status, status)


def lose_record(owner, domain_id, dns):
    dns.withdraw(f"_redirect-guard-verification.{shown(owner, domain_id)['apex_domain']}")
    await_status(owner, domain_id, "downgraded")


def test_a_claim_covers_its_name_and_what_is_under_it_and_no_more(acme, base, eu, dns, edge_says):
    acme.prove(f" https://EU.{base}./login ", dns, scope="host")
    outside = (base, f"us.{base}", f"n{eu}", f"{eu}.example.org")
    edge_says(acme, {eu: ALLOW, f"a.b.{eu}/x": ALLOW} | dict.fromkeys(outside, NOT_VERIFIED))
    for host in (*outside, f"*.{base}"):
        assert acme.add_pattern(f"https://{host}/cb").code == "DOMAIN_NOT_FOUND"


def test_a_record_proves_only_the_name_that_it_is_at(acme, base, eu, dns):
    child = acme.start_challenge(eu, scope="host").expect(201).data
    parent = acme.start_challenge(eu).expect(201).data
    assert child["record_host"] == "_redirect-guard-verification.eu"
    assert parent["apex_domain"] == base
    dns.publish(child["record_name"], parent["record_value"])
    dns.publish(parent["record_name"], child["record_value"])
    for challenge in child, parent:
        assert acme.verify(challenge["challenge_id"]).code == "DNS_NOT_PROPAGATED"


@pytest.mark.parametrize(
    "entry",
    ["co.uk", "s3.amazonaws.com", "_acme-challenge.acme.co", "*.acme.co", "xn--a.acme.co",
     "10.0.0.1", "a." * 120 + "acme.co"],
    ids=lambda entry: entry[:24],
)
def test_some_names_cannot_be_claimed(acme, entry):
    assert acme.start_challenge(entry, scope="host").expect(400).code == "APEX_INVALID"


def test_a_claim_stops_at_a_public_suffix_beneath_it(acme, dns, edge_says):
    region = "eu-west-1.amazonaws.com"
    acme.prove(region, dns, scope="host")
    edge_says(acme, {f"a.{region}": ALLOW, f"files.s3.dualstack.{region}": NOT_VERIFIED})


def test_claims_are_off_unless_the_operator_allows_them(stack):
    acme = stack.sidecar().operator.create_organization()
    assert acme.start_challenge("eu.acme.co", scope="host").expect(403).code == "FEATURE_DISABLED"
    refusal = acme.start_challenge("eu.acme.co", scope="zone").expect(400)
    assert refusal.error["details"]["field"] == "scope"


def test_a_claim_is_downgraded_and_returns_with_its_patterns(acme, eu, dns, edge_says):
    challenge = published_challenge(acme, eu, dns)
    claim = acme.verify(challenge["challenge_id"]).expect(200).data["domain_id"]
    acme.add_pattern(f"https://*.{eu}/cb").expect(201)
    narrowed = {f"a.{eu}/cb": ALLOW, f"a.{eu}/other": NOT_REGISTERED, f"{eu}/cb": NOT_REGISTERED}
    edge_says(acme, narrowed)
    lose_record(acme, claim, dns)
    edge_says(acme, dict.fromkeys(narrowed, NOT_VERIFIED))
    dns.publish(challenge["record_name"], challenge["record_value"])
    await_status(acme, claim, "active")
    edge_says(acme, narrowed)
    acme.delete(f"{DOMAINS}/{claim}").expect(200)
    edge_says(acme, dict.fromkeys(narrowed, NOT_VERIFIED))


def test_a_takeover_needs_acknowledging_and_passes_on_no_pattern(acme, rival, eu, dns, edge_says):
    lost = acme.prove(eu, dns, scope="host")
    acme.add_pattern(f"https://{eu}/cb").expect(201)
    challenge = published_challenge(rival, eu, dns)["challenge_id"]
    assert rival.verify(challenge).expect(409).code == "APEX_TAKEOVER_REQUIRED"
    rival.verify(challenge, acknowledge_takeover=True).expect(200)
    edge_says(acme, {f"{eu}/cb": NOT_VERIFIED})
    edge_says(rival, {f"{eu}/other": ALLOW})

    acme.post(f"/v1/orgs/{acme.organization}/domains/{lost}/reverse-takeover").expect(200)
    edge_says(acme, {f"{eu}/cb": ALLOW, f"{eu}/other": NOT_REGISTERED})
    edge_says(rival, {f"{eu}/cb": NOT_VERIFIED})


@pytest.mark.parametrize("parent_first", [True, False])
def test_two_organizations_hold_parent_and_child_by_their_own_patterns(
    acme, rival, base, eu, dns, edge_says, parent_first
):
    claims = [(acme, base, "domain", "/ours"), (rival, eu, "host", "/theirs")]
    for owner, name, scope, path in claims if parent_first else reversed(claims):
        owner.prove(name, dns, scope=scope)
        owner.add_pattern(f"https://{eu}{path}").expect(201)
    edge_says(acme, {f"{eu}/ours": ALLOW, f"{eu}/theirs": NOT_REGISTERED})
    edge_says(rival, {f"{eu}/theirs": ALLOW, f"{eu}/ours": NOT_REGISTERED, base: NOT_VERIFIED})


def test_a_child_stands_by_its_own_record_when_the_parent_is_taken(
    acme, rival, base, eu, dns, edge_says
):
    acme.prove(base, dns)
    child = acme.prove(eu, dns, scope="host")
    challenge = published_challenge(rival, base, dns, "domain")
    rival.verify(challenge["challenge_id"], acknowledge_takeover=True).expect(200)
    edge_says(acme, {eu: ALLOW, base: NOT_VERIFIED})
    lose_record(acme, child, dns)
    edge_says(acme, {eu: NOT_VERIFIED})
    edge_says(rival, {eu: ALLOW, base: ALLOW})


def test_the_longest_active_claim_decides(acme, base, eu, dns, edge_says):
    acme.prove(base, dns)
    middle = acme.prove(eu, dns, scope="host")
    acme.prove(f"de.{eu}", dns, scope="host")
    assert acme.add_pattern(f"https://{eu}/cb").expect(201).data["domain_id"] == middle
    edge_says(acme, {base: ALLOW, f"{eu}/cb": ALLOW, f"fr.{eu}": NOT_REGISTERED, f"de.{eu}": ALLOW})
    lose_record(acme, middle, dns)
    edge_says(acme, {f"fr.{eu}": ALLOW})


def test_a_new_claim_opens_nothing_that_patterns_had_closed(acme, base, eu, dns, edge_says):
    acme.prove(base, dns)
    acme.add_pattern(f"https://{eu}/cb").expect(201)
    closed = dict.fromkeys((base, f"{eu}/other", f"a.{eu}/cb", f"us.{base}"), NOT_REGISTERED)
    edge_says(acme, {f"{eu}/cb": ALLOW} | closed)

    child = acme.prove(eu, dns, scope="host")
    acme.prove(f"us.{base}", dns, scope="host")
    edge_says(acme, {f"{eu}/cb": ALLOW} | closed)
    assert [each["domain_id"] for each in acme.get(PATTERNS).data["redirect_uris"]] == [child]

    acme.delete(f"{DOMAINS}/{child}").expect(200)
    edge_says(acme, {f"{eu}/cb": NOT_REGISTERED} | closed)


def test_a_parents_wildcard_does_not_reach_a_claimed_name(acme, base, eu, dns, edge_says):
    acme.prove(base, dns)
    acme.add_pattern(f"https://*.{base}/cb").expect(201)
    acme.prove(eu, dns, scope="host")
    edge_says(acme, {f"us.{base}/cb": ALLOW, f"{eu}/cb": NOT_REGISTERED})


def test_a_claim_that_returns_takes_the_patterns_registered_meanwhile(
    acme, base, eu, dns, edge_says
):
    acme.prove(base, dns)
    challenge = published_challenge(acme, eu, dns)
    child = acme.verify(challenge["challenge_id"]).data["domain_id"]
    lose_record(acme, child, dns)
    acme.add_pattern(f"https://{eu}/cb").expect(201)
    dns.publish(challenge["record_name"], challenge["record_value"])
    await_status(acme, child, "active")
    edge_says(acme, {f"{eu}/cb": ALLOW, f"{eu}/other": NOT_REGISTERED, base: NOT_REGISTERED})


def test_an_imported_claim_reaches_the_edge_only_with_its_scope(sidecar, acme, base, eu, edge_says):
    rows = f"organization_id,domain,scope\n{acme.organization},{eu},"
    assert "not a registrable domain" in sidecar.run("import", "-", input=f"{rows}\n").stderr
    edge_says(acme, {eu: NOT_VERIFIED, base: NOT_VERIFIED})
    sidecar.run("import", "-", input=f"{rows}host\n", check=True)
    edge_says(acme, {eu: ALLOW, base: NOT_VERIFIED})


@pytest.mark.parametrize("order", [list, reversed])
def test_claims_survive_export_and_import_in_any_order(stack, order):
    first = stack.sidecar({"allow_subdomain_claims": True})
    acme, rival = map(first.operator.create_organization, ("org_acme", "org_rival"))
    acme.prove("acme.co", stack.dns)
    acme.prove("open.acme.co", stack.dns, scope="host")
    acme.add_pattern("https://eu.acme.co/cb").expect(201)
    acme.prove("eu.acme.co", stack.dns, scope="host")
    rival.prove("us.acme.co", stack.dns, scope="host")
    header, *rows = first.run("export", check=True).stdout.splitlines()
    first.stop()

    second = stack.sidecar({"redis": stack.add(RedisServer).url}, start=False)
    second.run("import", "-", input="\n".join([header, *order(rows), ""]), check=True)
    assert sorted(second.run("export").stdout.splitlines()) == sorted([header, *rows])
    second.start()
    acme, rival = map(second.operator.acting_for, ("org_acme", "org_rival"))
    addresses = ["acme.co", "open.acme.co", "eu.acme.co/cb", "eu.acme.co", "us.acme.co"]

    def allowed(owner):
        return [each for each in addresses if owner.check(f"https://{each}")["permitted"]]

    assert (allowed(acme), allowed(rival)) == (["open.acme.co", "eu.acme.co/cb"], ["us.acme.co"])
