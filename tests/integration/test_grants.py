"""The redirect URIs that customers really have, from the API to a running edge."""

import json
import secrets
from dataclasses import replace
from hashlib import sha256

import pytest

from edge import PROXY, ask, await_outcome, outcome, start_edge, variable
from stack.admin import CHECKS, DOMAINS, GRANT_CHECKS, GRANTS, OWN_GRANTS, PATTERN_CHECKS, PATTERNS
from stack.database import query

pytestmark = pytest.mark.both_databases

SERVER = f"""
    location / {{ redirect_guard on; redirect_guard_org $http_x_org; {PROXY} }}
    location /keyed {{ redirect_guard on; redirect_guard_key $http_x_key; {PROXY} }}
    location /local {{
        redirect_guard on; redirect_guard_org $http_x_org; {PROXY}
        redirect_guard_loopback on; redirect_guard_relative on;
    }}
"""
ALLOWED = {"domain_verified", "pattern_matched", "granted", "loopback", "relative"}
NARROWED = "no_matching_pattern"
UNPROVED = "domain_not_verified"
NOT_HTTPS = "scheme_not_https"


@pytest.fixture(scope="module")
def sidecar(module_stack):
    return module_stack.sidecar({"allow_app_schemes": True, "allow_subdomain_claims": True})


@pytest.fixture(scope="module")
def nginx(module_stack, sidecar):
    return start_edge(module_stack, SERVER, workers=1)


@pytest.fixture
def rival(sidecar):
    return sidecar.operator.create_organization(name="Rival")


@pytest.fixture
def label():
    return f"d{secrets.token_hex(6)}"


@pytest.fixture
def domain_id(owner, label, dns):
    return owner.prove(f"{label}.com", dns)


def assert_reasons(nginx, owner, reasons, local=False):
    """Once the edge has every change so far, it and a redirect check give these reasons."""
    headers = {"X-Org": owner.organization}
    marker = f"marker://{secrets.token_hex(6)}"
    owner.grant(marker).expect(201)
    await_outcome(nginx, marker, "allow", headers=headers)
    for url, reason in reasons.items():
        response = ask(nginx, url, "/local" if local else "/", headers=headers)
        assert variable(response, "reason") == reason, url
        assert (outcome(response) == "allow") == (reason in ALLOWED), url
        check = owner.post(CHECKS, redirect_url=url, loopback=local, relative=local).data
        assert (check["reason"], check["permitted"]) == (reason, reason in ALLOWED), url


# Each is a pattern, its match, a URL that it admits, one that it does not, and why not.
OWNERS = [
    ("https://shop.example.com/*", "prefix", "https://shop.example.com/a/b",
     "https://shop.example.com.example.org/", UNPROVED),
    ("https://shop.example.com/auth/**", "prefix", "https://shop.example.com/auth/x/y",
     "https://shop.example.com/authors", NARROWED),
    ("https://shop.example.com/v2*", "prefix", "https://shop.example.com/v2-beta/x",
     "https://shop.example.com/v2/../admin", "path_traversal"),
    ("https://shop.example.com/v2*", "exact", "https://shop.example.com/v2-beta/x",
     "https://shop.example.com/v1", NARROWED),
    ("https://dev-*.example.com/cb", "prefix", "https://dev-42.example.com/cb",
     "https://dev-a.b.example.com/cb", NARROWED),
    ("https://lab.example.com:*/cb", "prefix", "https://lab.example.com:9443/cb",
     "http://lab.example.com:80/cb", NOT_HTTPS),
    ("https://shop.example.com/back?type=login", "literal",
     "https://shop.example.com/back?type=login",
     "https://shop.example.com/back?type=login&next=x", NARROWED),
    ("com.example.shop:/oauth", "prefix", "com.example.shop:/oauth?code=1",
     "com.example.other:/oauth", NOT_HTTPS),
    ("com.example://oauth/cb", "exact", "COM.example://oauth/cb", "com.example:/oauth/cb",
     NOT_HTTPS),
    ("https://shop.example.com/a,b", "prefix", "https://shop.example.com/a,b",
     "https://shop.example.com/a", NARROWED),
    ("https://shop.example.com/v2%2A", "prefix", "https://shop.example.com/v2*",
     "https://shop.example.com/v2-beta", NARROWED),
]
GRANTED = [
    ("acmedesk://signed-in", "prefix", "acmedesk://signed-in?code=1",
     "acmedesk://signed-in.example.org", NOT_HTTPS),
    ("com.acme.app:/cb", "prefix", "com.acme.app:/cb/1", "com.acme.app:/other", NOT_HTTPS),
    ("https://login.example.net/realms/acme/*", "prefix",
     "https://login.example.net/realms/acme/cb", "https://login.example.net/realms/other/cb",
     UNPROVED),
    ("https://*-acme.netlify.app/", "prefix", "https://pr-3-acme.netlify.app/",
     "https://other.netlify.app/", UNPROVED),
    ("http://wiki.corp.example:8080/*", "prefix", "http://wiki.corp.example:8080/x",
     "http://wiki.corp.example/x", NOT_HTTPS),
    ("https://192.0.2.1/cb", "exact", "https://192.0.2.1/cb", "https://192.0.2.2/cb", "ip_address"),
    ("http://[2001:db8::1]:*/cb", "prefix", "http://[2001:db8::1]:81/cb",
     "http://[2001:db8::2]/cb", NOT_HTTPS),
    ("http://localhost:3000/cb?a=1", "literal", "http://localhost:3000/cb?a=1",
     "http://localhost:3000/cb?a=2", NOT_HTTPS),
]


@pytest.mark.parametrize("case", OWNERS, ids=lambda case: f"{case[0]} {case[1]}")
def test_an_owner_registers_a_pattern_as_people_write_it(nginx, owner, label, domain_id, case):
    pattern, match, admitted, other, why = (each.replace("example", label, 1) for each in case)
    made = owner.add_pattern(pattern, match=match).expect(201).data
    assert_reasons(nginx, owner, {admitted: "pattern_matched", other: why})
    check = owner.check(admitted)
    assert (check["matching_pattern"], check["domain_id"]) == (made, domain_id)
    assert owner.add_pattern(made["pattern"], match=made["match"]).data == made


@pytest.mark.parametrize("case", GRANTED, ids=lambda case: case[0])
def test_a_grant_admits_its_urls_for_its_organization_until_deleted(nginx, owner, rival, case):
    pattern, match, admitted, other, why = case
    grant = owner.grant(pattern, match=match).expect(201).data
    assert bool(grant["warnings"]) == ("netlify" in pattern)
    assert_reasons(nginx, owner, {admitted: "granted", other: why})
    assert_reasons(nginx, rival, {admitted: why})
    assert owner.check(admitted)["grant"] == grant
    owner.delete(f"{GRANTS}/{grant['id']}").expect(200)
    assert_reasons(nginx, owner, {admitted: why})


def test_a_grant_to_everyone_is_for_every_known_caller(sidecar, nginx, owner):
    url = "https://client.example.org/mcp/callback"
    grant = sidecar.operator.grant(url).expect(201).data
    later = sidecar.operator.create_organization()
    key = later.create_key()
    for each in owner, later:
        assert_reasons(nginx, each, {url: "granted", "https://client.example.org/": UNPROVED})
        assert grant in each.get(OWN_GRANTS).data["grants"]
    assert outcome(ask(nginx, url, "/keyed", headers={"X-Key": key})) == "allow"
    assert ask(nginx, url, "/keyed", headers={"X-Key": "unknown"}).status == 401
    sidecar.operator.delete(f"{GRANTS}/{grant['id']}").expect(200)
    assert_reasons(nginx, owner, {url: UNPROVED})


def test_a_member_reads_no_note_that_is_on_a_grant_to_everyone(sidecar, owner):
    owner.grant("acme://own", note="Their desktop app").expect(201)
    common = sidecar.operator.grant("tool://common", note="Rival asked for it").expect(201).data
    made = owner.post(f"/v1/orgs/{owner.organization}/members", email="a@acme.co", role="owner")
    member = replace(owner, token=made.data["token"], organization=None)
    seen = [member.get(OWN_GRANTS).data["grants"], owner.get(OWN_GRANTS).data["grants"]]
    checked = member.check("tool://common")["grant"]
    events = member.get("/v1/auth/orgs/events").data["events"]
    sidecar.operator.delete(f"{GRANTS}/{common['id']}").expect(200)
    assert [[grant["note"] for grant in grants] for grants in seen] == [
        ["Their desktop app", None], ["Their desktop app", "Rival asked for it"],
    ]
    assert checked == common | {"note": None}
    assert "Their desktop app" in str(events) and "Rival" not in str(events)


def test_the_switches_of_the_edge_need_no_pattern(nginx, owner):
    named, path = "http://app.localhost:3000/cb", "/orders/7?tab=items"
    assert_reasons(nginx, owner, {named: NOT_HTTPS, path: NOT_HTTPS})
    reasons = {named: "loopback", "http://localhost.example.org/": NOT_HTTPS, path: "relative"}
    reasons |= dict.fromkeys(["//example.org", "/\\example.org"], "unsafe_relative")
    assert_reasons(nginx, owner, reasons, local=True)


def test_the_refusal_of_a_url_says_that_the_operator_can_allow_it(nginx, owner):
    assert_reasons(nginx, owner, {"acme://done": NOT_HTTPS})
    for url in "http://localhost:3000/", "acme://done", "https://192.0.2.1/", "https://tool.io/":
        refusal = ask(nginx, url, headers={"X-Org": owner.organization})
        assert "the operator" in refusal.json["error"]["hint"], url


def test_a_grant_only_adds(nginx, owner, rival, label, domain_id, dns):
    site = f"https://{label}.com"
    owner.grant(f"{site}/granted").expect(201)
    rival.grant(f"{site}/granted").expect(201)
    assert_reasons(nginx, owner, dict.fromkeys([site, f"{site}/granted"], "domain_verified"))
    assert_reasons(nginx, rival, {f"{site}/granted": "granted", site: UNPROVED})
    assert rival.get(DOMAINS).data["domains"] == []
    assert rival.add_pattern(f"{site}/granted").code == "DOMAIN_NOT_FOUND"
    owner.add_pattern(f"{site}/cb").expect(201)
    assert_reasons(nginx, owner, {f"{site}/granted": "granted", site: NARROWED})


REFUSED_TO_OWNERS = [
    ("https://a.example.com/cb, https://b.example.com/cb", "joined_urls", "Add one at a time"),
    ("https://a.example.com,https://b.example.com", "joined_urls", "Add one at a time"),
    ("https://a.example.com/cb https://b.example.com/cb", "joined_urls", "Add one at a time"),
    ("https://a.example.com/cb%2Chttps://b.example.com", "joined_urls", "Add one at a time"),
    ("https://shop.example.com*", "misplaced_wildcard", "other people's hosts"),
    ("https://shop.example.com*", "misplaced_wildcard", "write /*"),
    ("https://shop.example.com/?a=1", "query_or_fragment", "literal"),
    ("http://localhost:3000/cb", "loopback", "the operator's switch, and needs no pattern"),
    ("https://shop.localhost/cb", "unprovable_host", "redirect_guard_loopback"),
    ("https://127.0.0.1/cb", "loopback", "redirect_guard_loopback"),
    ("https://*.vercel.app/", "unprovable_host", "Prove one name, or ask the operator for a grant"),
    ("https://*.co.uk/", "unprovable_host", "other people's domains"),
    ("https://*-acme.vercel.app/", "shared_suffix", "Anyone can have a name"),
    ("https://*acme.com/", "open_wildcard", "other people's domains"),
    ("https://wiki/", "unprovable_host", "ask the operator for a grant"),
    ("https://shop.onion/", "unprovable_host", "Ask the operator for a grant"),
    ("https://bücher.de/", "unprovable_host", "allow_idn_domains"),
    ("https://bücher.other.org/", UNPROVED, "covers xn--bcher-kva.other.org"),
    ("acmedesk://signed-in", NOT_HTTPS, "Ask the operator for a grant"),
    ("http://shop.example.com/", NOT_HTTPS, "Write https://"),
    ("my_app://cb", NOT_HTTPS, "only letters, digits, +, - and dots"),
    ("https://192.0.2.1/", "ip_address", "ask the operator for a grant"),
    ("javascript:alert(1)", "forbidden_scheme", "never"),
    ("https://example.com/" + "é" * 400, "url_too_long", "at most 2048 bytes, once its path is"),
    ("org.other.app:/cb", UNPROVED, "app.other.org, which is the scheme in reverse"),
]


def test_a_refusal_of_an_owner_names_its_cause(owner, label, domain_id):
    for text, reason, words in REFUSED_TO_OWNERS:
        pattern = text.replace("example", label)
        response = owner.add_pattern(pattern)
        assert (response.reason, words in response.json["error"]["message"]) == (reason, True), text
        uncovered = reason in (UNPROVED, "unprovable_host")
        assert response.code == ("DOMAIN_NOT_FOUND" if uncovered else "INVALID_PATTERN"), text
        preview = owner.post(PATTERN_CHECKS, pattern=pattern).data
        assert preview["error"]["details"]["reason"] == reason
    assert owner.get(PATTERNS).data["redirect_uris"] == []


NEVER_GRANTED = {
    "misplaced_wildcard": [
        "*", "https://*", "https://host*", "https://acme.com*", "https://acme.*/", "acme://*",
        "http://10.0.0.*/", "http://*.0.0.1/", "https://a.*.acme.com/",
    ],
    "open_wildcard": [
        "https://*acme.com/", "https://*.com/", "https://acme*.co.uk/", "http://a-*-b.com:*/",
        "https://*acme.COM./", "https://*acme.a.ck/", "https://*acme.рф/", "http://*.corp/",
    ],
    "shared_suffix": ["https://*.vercel.app/", "https://*-.vercel.app/", "http://*.github.io/"],
    "forbidden_scheme": [
        "javascript:alert(1)", "JavaScript://a/", "data:text/html,a", "vbscript:a", "file:///etc",
        "blob:https://a.co/1", "about:blank", "filesystem:https://a.co/", "intent://a",
        "view-source:https://a.co/",
    ],
    "joined_urls": ["acme://a,acme://b"],
    "loopback": ["http://*.localhost/"],
}


def test_no_grant_is_open_ended_or_has_a_forbidden_scheme(owner):
    for reason, patterns in NEVER_GRANTED.items():
        for pattern in patterns:
            assert owner.grant(pattern).expect(400).reason == reason, pattern
    for pattern in NEVER_GRANTED["forbidden_scheme"]:
        assert owner.grant(pattern, match="literal").reason == "forbidden_scheme", pattern
    assert owner.grant("https://*.vercel.app/", subdomain_regex="acme").reason == "shared_suffix"
    assert owner.acting_for(None).grant("https://*-acme.vercel.app/").reason == "shared_suffix"
    assert owner.get(OWN_GRANTS).data["grants"] == []


@pytest.mark.parametrize(
    "fields, reason",
    [
        ({}, "missing_field"),
        ({"everyone": False}, "missing_field"),
        ({"organization_id": None}, "missing_field"),
        ({"organization_id": ""}, "empty"),
        ({"everyone": "true"}, "wrong_type"),
        ({"organization_id": "org", "everyone": True}, "conflicting_fields"),
        ({"organization_id": "no-such"}, "unknown_organization"),
        ({"everyone": True, "note": "a" * 1025}, "too_long"),
        ({"everyone": True, "note": "a\0b"}, "control_character"),
        ({"everyone": True, "path_regex": "("}, "invalid_regex"),
    ],
)
def test_no_slip_makes_a_grant(sidecar, fields, reason):
    assert sidecar.operator.post(GRANTS, pattern="slip://done", **fields).reason == reason


def test_grants_are_previewed_listed_and_audited(owner, rival):
    fields = {"pattern": "HTTPS://Tool.example.org/cb/*", "organization_id": owner.organization}
    preview = owner.post(GRANT_CHECKS, **fields, match="exact").data
    assert (preview["pattern"], preview["match"]) == ("https://tool.example.org/cb/", "prefix")
    assert preview["grant_id"] is None and "any ending" in preview["warnings"][0]
    assert not owner.post(GRANT_CHECKS, pattern="data:a", everyone=True).data["valid"]

    first = owner.post(GRANTS, **fields, note="It's <theirs>").expect(201).data
    assert owner.post(GRANTS, **fields, note="again").data == first
    assert owner.post(GRANT_CHECKS, **fields).data["grant_id"] == first["id"]
    second = owner.grant("acme://done").data
    rival.grant("acme://done").expect(201)
    listing = f"{GRANTS}?organization_id={owner.organization}&limit=1"
    page = owner.get(listing).data
    assert page["grants"] == [first]
    assert owner.get(f"{listing}&cursor={page['next_cursor']}").data["grants"] == [second]
    assert owner.get(OWN_GRANTS).data["grants"] == [first, second]
    rest = f"{OWN_GRANTS}?cursor={owner.get(f'{OWN_GRANTS}?limit=1').data['next_cursor']}"
    assert owner.get(rest).data["grants"] == [second]
    assert owner.get(f"{GRANTS}?everyone=true").data["grants"] == []
    assert owner.get(f"{GRANTS}?everyone=yes").reason == "malformed"
    assert owner.get(f"{listing}&everyone=true").reason == "conflicting_fields"

    owner.delete(f"{GRANTS}/{first['id']}").expect(200)
    assert owner.delete(f"{GRANTS}/{first['id']}").reason == "unknown_grant"
    events = owner.get("/v1/auth/orgs/events").data["events"]
    assert [
        (each["action"], each["details"]["note"]) for each in events
        if each["subject"] == first["id"]
    ] == [("grant.deleted", "It's <theirs>"), ("grant.created", "It's <theirs>")]


def test_grants_go_with_their_organization(sidecar, nginx, owner):
    owner.grant("acme://done").expect(201)
    assert_reasons(nginx, owner, {"acme://done": "granted"})
    owner.delete(f"/v1/orgs/{owner.organization}").expect(200)
    headers = {"X-Org": owner.organization}
    await_outcome(nginx, "acme://done", "INVALID_REDIRECT_URL", headers=headers)
    assert sidecar.operator.create_organization(owner.organization).get(OWN_GRANTS).data == {
        "grants": [], "next_cursor": None,
    }


def test_the_check_command_names_the_grant_and_takes_the_switches(sidecar, owner):
    owner.grant("acme://other").expect(201)
    grant = owner.grant("acme://done").data
    long = "acme://done?" + "a" * 3000

    def lines(*arguments, input=""):
        output = sidecar.run("check", "--org", owner.organization, *arguments, input=input).stdout
        return [line.split("\t") for line in output.splitlines()]

    assert lines("acme://done?a") == [
        ["allow", "granted", "acme://done?a", f"{grant['id']} to {owner.organization}: acme://done"]
    ]
    assert [line[1] for line in lines("/home", long)] == [NOT_HTTPS, "url_too_long"]
    switched = lines("--relative", "--max-url", "4k", "/home", "-", input=long)
    assert [line[1:3] for line in switched] == [["relative", "/home"], ["granted", long]]


def test_an_apps_pattern_narrows_nothing_and_falls_with_its_domain(
    nginx, owner, rival, label, domain_id, dns
):
    app, site = f"com.{label}.shop:/oauth", f"https://{label}.com/any"
    owner.add_pattern(app).expect(201)
    assert rival.add_pattern(app).reason == UNPROVED
    domain = owner.get(f"{DOMAINS}/{domain_id}").data
    assert (domain["total_patterns"], domain["total_app_patterns"]) == (1, 1)
    assert_reasons(nginx, owner, {app: "pattern_matched", site: "domain_verified"})
    challenge = rival.start_challenge(f"{label}.com").data
    dns.publish(challenge["record_name"], challenge["record_value"])
    rival.verify(challenge["challenge_id"], acknowledge_takeover=True).expect(200)
    assert_reasons(nginx, owner, {app: NOT_HTTPS, site: UNPROVED})
    assert_reasons(nginx, rival, {app: NOT_HTTPS, site: "domain_verified"})


def test_an_apps_pattern_moves_to_a_subdomain_claim_and_closes_neither(
    nginx, owner, label, domain_id, dns
):
    app = f"com.{label}.shop:/oauth"
    owner.add_pattern(app).expect(201)
    claim = owner.prove(f"shop.{label}.com", dns, scope="host")
    sites = {f"https://{host}{label}.com/": "domain_verified" for host in ("", "shop.")}
    assert_reasons(nginx, owner, {app: "pattern_matched"} | sites)
    assert owner.check(app)["domain_id"] == claim


def test_stored_joined_urls_load_with_a_warning_and_still_narrow(
    sidecar, nginx, owner, label, domain_id
):
    one, other = f"https://a.{label}.com/cb", f"https://b.{label}.com/cb"
    joined = f"{one},%20{other}"
    stored = owner.add_pattern(one).data
    parts = f"prefix:{len(joined)}:{joined}:0::0:"
    fingerprint = sha256(parts.encode()).hexdigest()[:32]
    update = "UPDATE patterns SET pattern = ?, fingerprint = ? WHERE id = ?"
    query(sidecar.database, update, joined, fingerprint, stored["id"])
    owner.add_pattern(f"com.{label}:/sends-the-domain-again").expect(201)
    assert_reasons(nginx, owner, dict.fromkeys([one, other, f"https://{label}.com/"], NARROWED))
    listed = owner.get(PATTERNS).data["redirect_uris"][0]
    assert "several URLs" in listed["warnings"][0]
    assert owner.add_pattern(f"{one}, {other}").expect(201).data == listed


def test_app_schemes_are_off_by_default_and_stored_ones_stay(stack):
    sidecar = stack.sidecar({"allow_app_schemes": True})
    owner = sidecar.operator.create_organization()
    owner.prove("example.com", stack.dns)
    owner.add_pattern("com.example.shop:/oauth").expect(201)
    del sidecar.settings["allow_app_schemes"]
    sidecar.restart()
    assert owner.add_pattern("com.example.new:/oauth").reason == "app_schemes_disabled"
    assert owner.check("com.example.shop:/oauth")["permitted"]
    assert "allow_app_schemes is off" in sidecar.run("status", "--json").stdout


def test_a_newer_suffix_list_suspends_a_grant_that_it_makes_open_ended(stack):
    suffixes = stack.folder / "suffixes"

    def list_as_provider(name):
        suffixes.write_text(
            "// ===BEGIN ICANN DOMAINS===\nnet\n// ===END ICANN DOMAINS===\n"
            f"// ===BEGIN PRIVATE DOMAINS===\n{name}\n// ===END PRIVATE DOMAINS===\n"
        )

    list_as_provider("other.net")
    sidecar = stack.sidecar({"public_suffix_list": suffixes})
    owner = sidecar.operator.create_organization()
    bare = owner.grant("https://*.host.net/").expect(201).data
    owner.grant("https://*-acme.host.net/").expect(201)
    sidecar.operator.grant("tool://done").expect(201)
    nginx = start_edge(stack, SERVER, workers=1)
    kept = dict.fromkeys(["https://1-acme.host.net/", "tool://done"], "granted")
    assert_reasons(nginx, owner, {"https://a.host.net/": "granted"} | kept)

    list_as_provider("host.net")
    sidecar.restart()
    assert_reasons(nginx, owner, {"https://a.host.net/": UNPROVED} | kept)
    suspended, narrow = owner.get(GRANTS).data["grants"][:2]
    assert suspended["suspended"] and "suspended" in suspended["warnings"][0]
    assert not narrow["suspended"] and "Strangers" in narrow["warnings"][0]
    status = json.loads(sidecar.run("status", "--json").stdout)
    assert any(bare["id"] in warning for warning in status["warnings"])

    list_as_provider("other.net")
    sidecar.restart()
    assert_reasons(nginx, owner, {"https://a.host.net/": "granted"} | kept)
