"""What a dashboard asks as people type: previews, narrowed lists, and the snapshot's state."""

from urllib.parse import quote

import pytest

from images import PNG
from stack import wait_until
from stack.admin import DOMAIN_CHECKS, DOMAINS, PATTERN_CHECKS, PATTERNS

pytestmark = pytest.mark.both_databases

EVENTS = "/v1/auth/orgs/events"


@pytest.fixture(scope="module")
def sidecar(module_stack):
    return module_stack.sidecar({"allow_email_codes": True, **module_stack.mail.settings})


@pytest.fixture(scope="module")
def acme(sidecar, module_stack):
    acme = sidecar.operator.create_organization("org_acme", "Acme")
    acme.prove("acme.co", module_stack.dns)
    return acme


@pytest.fixture(scope="module")
def shop(sidecar, module_stack):
    """Has a claim of every status."""
    dns = module_stack.dns
    shop = sidecar.operator.create_organization("org_shop", "100% Shop! Ü")
    for name in "shop-a.com", "shop-b.com", "shop-lost.com", "other.com":
        shop.prove(name, dns)
    shop.prove_by_email("shop-mail.com", module_stack.mail)
    for name in "shop-new.com", "waiting.com":
        shop.start_challenge(name).expect(201)
    rival = sidecar.operator.create_organization("rival", "Rival")
    claim = rival.start_challenge("shop-lost.com").data
    dns.publish(claim["record_name"], claim["record_value"])
    rival.verify(claim["challenge_id"], acknowledge_takeover=True).expect(200)
    return shop


@pytest.mark.parametrize(
    "entry",
    ["https://WWW.Example.co.uk/a", "", "co.uk", "10.0.0.1", "a b", "\0", "a" * 9999],
    ids=lambda entry: repr(entry[:30]),
)
@pytest.mark.parametrize("scope", ["domain", "host"])
def test_a_domain_preview_says_what_starting_a_challenge_does(acme, entry, scope):
    before = acme.get(EVENTS).data
    preview = acme.post(DOMAIN_CHECKS, apex_domain=entry, scope=scope).expect(200).data
    assert acme.get(EVENTS).data == before
    real = acme.start_challenge(entry, scope=scope)
    assert (preview["valid"], preview["error"]) == (real.status == 201, real.error)
    assert preview["apex_domain"] == (real.data and real.data["apex_domain"])


def test_a_domain_preview_names_the_holder(acme, shop):
    def holders(caller, entry):
        preview = caller.post(DOMAIN_CHECKS, apex_domain=entry).data
        return preview["conflict"], preview["domain_id"]

    assert holders(shop, "www.acme.co") == ({"organization_name": "Acme"}, None)
    assert holders(acme, "www.acme.co") == (None, acme.get(DOMAINS).data["domains"][0]["id"])
    assert holders(shop, "shop-lost.com") == ({"organization_name": "Rival"}, None)


@pytest.mark.parametrize(
    "fields",
    [
        {"pattern": "HTTPS://App.Acme.co:443/cb"},
        {"pattern": "https://*.acme.co/cb", "match": "exact", "subdomain_regex": "pr-[0-9]+"},
        {"pattern": "https://*.acme.co/cb", "subdomain_regex": "("},
        {"pattern": "https://acme.co/cb?a"},
        {"pattern": "https://other.com/"},
        {"pattern": ""},
        {"pattern": "\0"},
    ],
    ids=repr,
)
def test_a_pattern_preview_says_what_registering_does(acme, fields):
    before = acme.get(PATTERNS).data
    preview = acme.post(PATTERN_CHECKS, **fields).expect(200).data
    assert acme.get(PATTERNS).data == before
    real = acme.post(PATTERNS, **fields)
    made = real.data or {}
    assert preview == {
        "valid": real.status == 201,
        "pattern": made.get("pattern"),
        "match": made.get("match"),
        "warnings": [],
        "domain_id": made.get("domain_id"),
        "pattern_id": None,
        "error": real.error,
    }
    assert acme.post(PATTERN_CHECKS, **fields).data["pattern_id"] == made.get("id")


@pytest.mark.parametrize(
    "filters, names",
    [
        ("search=SHOP-", "shop-a shop-b shop-lost shop-mail shop-new"),
        ("search=+er.c+", "other"),
        ("search=shop_a", ""),
        ("search=%25", ""),
        ("search=acme", ""),
        ("status=active", "other shop-a shop-b shop-mail"),
        ("status=downgraded&search=", "shop-lost"),
        ("status=pending", "shop-new waiting"),
        ("status=pending&search=shop", "shop-new"),
        ("status=active&search=-b", "shop-b"),
    ],
)
def test_the_domains_list_is_narrowed_on_every_page(acme, shop, filters, names):
    found, cursor = [], ""
    while cursor is not None:
        page = shop.get(f"{DOMAINS}?{filters}&limit=1&cursor={cursor}").expect(200).data
        found += [each["apex_domain"] for each in page["domains"] + page["challenges"]]
        cursor = page["next_cursor"]
    assert found == [f"{name}.com" for name in names.split()]


@pytest.mark.parametrize("search", ["ORG_SH", "0% sHOP", "%", "!", "Ü"])
def test_organizations_are_found_by_name_or_id(acme, shop, search):
    found = shop.get(f"/v1/orgs?search={quote(search)}").expect(200).data["organizations"]
    assert [each["id"] for each in found] == ["org_shop"]


@pytest.mark.parametrize(
    "path, name, value",
    [
        *((x, "search", y) for x in (DOMAINS, "/v1/orgs") for y in ("%00", "%FF", "a" * 1025)),
        (DOMAINS, "status", "verified"),
        (PATTERNS, "domain_id", "%FF"),
        (PATTERNS, "domain_id", ""),
    ],
    ids=lambda value: value[:24],
)
def test_a_bad_filter_is_named(acme, path, name, value):
    response = acme.get(f"{path}?{name}={value}")
    assert (response.code, response.error["details"]["field"]) == ("INVALID_PARAMETER", name)


def test_a_domain_counts_and_lists_its_own_patterns(acme, shop):
    urls = "https://shop-a.com/1", "https://shop-b.com/1", "https://shop-a.com/2"
    first, other, second = (shop.add_pattern(url).expect(201).data for url in urls)
    listed = f"{PATTERNS}?domain_id={first['domain_id']}&limit=1"
    page = shop.get(listed).data
    rest = shop.get(f"{listed}&cursor={page['next_cursor']}").data
    assert page["redirect_uris"] + rest["redirect_uris"] == [first, second]
    assert acme.get(listed).data["redirect_uris"] == []
    shop.delete(f"{PATTERNS}/{other['id']}").expect(200)
    domains = shop.get(f"{DOMAINS}?search=shop&limit=2").data["domains"]
    assert [each["total_patterns"] for each in domains] == [2, 0]


def test_a_brand_and_a_profile_say_which_images_they_have(acme):
    domain = f"{DOMAINS}/{acme.get(DOMAINS).data['domains'][0]['id']}"
    profile = "/v1/auth/orgs/profile"

    def flags():
        brand = acme.get(f"{domain}/brand").data
        return [brand["has_logo"], brand["has_icon"], acme.get(profile).data["has_logo"]]

    for done, image in enumerate([f"{domain}/logo", f"{domain}/icon", f"{profile}/logo"]):
        assert flags() == [True] * done + [False] * (3 - done)
        acme.upload(image, PNG).expect(201)
    assert flags() == [True] * 3


def test_the_snapshot_says_whether_changes_reach_redis(stack):
    operator = stack.sidecar().operator.create_organization()
    operator.prove("acme.co", stack.dns)
    operator.add_pattern("https://acme.co/cb").expect(201)

    def snapshot_once(state):
        wait_until(lambda: operator.get("/v1/snapshot").data["state"] == state)
        return operator.get("/v1/snapshot").data

    level = snapshot_once("published")
    assert (level["published_version"], level["error"]) == (level["version"], None)
    counts = {"organizations": 1, "active_domains": 1, "patterns": 1, "keys": 0}
    assert counts.items() <= level.items()
    stack.redis.stop()
    operator.create_key()
    behind = snapshot_once("failing")
    assert behind["error"] and behind["version"] > level["version"] and behind["keys"] == 1
