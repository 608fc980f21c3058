"""An edge of the last release follows this build's sidecar, whose snapshot it only partly knows.

It needs the same build as check_upgrade.py, and so runs only when named:
    scripts/test tests/faults/check_released_edge.py
"""

import itertools

import pytest

from stack import wait_until
from stack.admin import DOMAINS
from stack.paths import MODULE
from traffic import ALLOW, GUARDED, NOT_VERIFIED, await_verdicts, target, verdict

pytestmark = pytest.mark.timeout(3600)

# The fields of each, a URL that it admits, and URLs that nothing admits. Each pattern is the only
# one of its domain, which an edge that dropped it might take to be open.
PATTERNS = {
    "ending.com": (
        {"pattern": "https://ending.com/v2*"},
        ["https://ending.com/v2-beta", "https://ending.com/v3", "https://a.ending.com/v2"],
    ),
    "folder.com": (
        {"pattern": "https://folder.com/auth/**"},
        ["https://folder.com/auth/x", "https://folder.com/authors"],
    ),
    "label.com": (
        {"pattern": "https://pr-*-web.label.com/cb"},
        ["https://pr-1-web.label.com/cb", "https://a.label.com/cb", "https://label.com/cb"],
    ),
    "port.com": (
        {"pattern": "https://port.com:*/cb"},
        ["https://port.com:9443/cb", "https://port.com:9443/", "https://port.com:0/"],
    ),
    "regex.com": (
        {"pattern": "https://pr-*.regex.com:*/u*", "subdomain_regex": ".*1", "path_regex": ".*x"},
        ["https://pr-1.regex.com:1/ux", "https://qa-1.regex.com/u/x", "https://pr-1.regex.com/x"],
    ),
    "literal.com": (
        {"pattern": "https://literal.com/cb?a=1", "match": "literal"},
        ["https://literal.com/cb?a=1", "https://literal.com/cb?a=2", "https://literal.com/cb"],
    ),
    "mobile.com": (
        {"pattern": "com.mobile.app:/cb"},
        ["com.mobile.app:/cb", "com.mobile.other:/cb", "https://com.mobile.app/cb"],
    ),
    "xn--bcher-kva.com": (
        {"pattern": "https://xn--bcher-kva.com/cb"},
        ["https://bücher.com/cb", "https://bücher.com/"],
    ),
}
ACME = {"organization_id": "org_acme"}
GRANTS = [
    (
        {"pattern": "https://login.example.net/acme/*", **ACME},
        ["https://login.example.net/acme/cb", "https://login.example.net/", "https://example.net/"],
    ),
    (
        {"pattern": "https://*-acme.netlify.app/", **ACME},
        ["https://pr-3-acme.netlify.app/", "https://other.netlify.app/"],
    ),
    (
        {"pattern": "http://wiki.corp.example:8080/*", **ACME},
        ["http://wiki.corp.example:8080/x", "https://wiki.corp.example:8080/x"],
    ),
    ({"pattern": "https://192.0.2.7/cb", **ACME}, ["https://192.0.2.7/cb", "https://192.0.2.7/"]),
    (
        {"pattern": "acmedesk://signed-in", **ACME},
        ["acmedesk://signed-in", "https://signed-in/", "https://org_acme/"],
    ),
    (
        {"pattern": "https://client.example.org/mcp", "everyone": True},
        ["https://client.example.org/mcp", "https://client.example.org/"],
    ),
    (
        {"pattern": "https://theirs.example.org/", "organization_id": "org_other"},
        [None, "https://theirs.example.org/"],
    ),
]
REVOKED = "https://revoked.example.org/cb"
URLS = [urls for _, urls in [*PATTERNS.values(), *GRANTS]]
ADMITTED = {urls[0] for urls in URLS} - {None}
FOREIGN = {url for urls in URLS for url in urls[1:]} | {REVOKED}
# A pattern for an app leaves these open, and so do grants.
OPEN = {"https://a.mobile.com/x": ALLOW, "https://acme.co/x": ALLOW}


def add_every_kind(owner, dns):
    operator = owner.acting_for(None)
    operator.create_organization("org_other")
    revoked = operator.post("/v1/grants", pattern=REVOKED, note="Gone", **ACME).expect(201).data
    for domain, (fields, _) in PATTERNS.items():
        owner.prove(domain, dns)
        owner.add_pattern(**fields).expect(201)
    for fields, _ in GRANTS:
        operator.post("/v1/grants", note="Vouched for", **fields).expect(201)
    operator.delete(f"/v1/grants/{revoked['id']}").expect(200)


def allowed(nginx):
    return {url for url in ADMITTED | FOREIGN if verdict(nginx.request(target(url))) == ALLOW}


def bases(nginx):
    return {path.name for path in nginx.cache.glob("base-*")}


def load(nginx, module):
    nginx.configure(GUARDED)
    nginx.config_file.write_text(nginx.config_file.read_text().replace(str(MODULE), str(module)))
    nginx.start()


@pytest.mark.parametrize("arrival", ["in the base", "in updates"])
def test_a_released_edge_follows_allows_no_more_and_loses_nothing(stack, release, arrival):
    sidecar = stack.sidecar({"allow_app_schemes": True, "allow_idn_domains": True})
    owner = sidecar.operator.create_organization("org_acme")
    owner.prove("acme.co", stack.dns)
    leaving = owner.prove("leaving.com", stack.dns)
    if arrival == "in the base":
        add_every_kind(owner, stack.dns)
        sidecar.run("publish", check=True)
    nginx = stack.nginx(start=False)
    load(nginx, release / MODULE.name)
    await_verdicts(nginx, {"https://leaving.com/": ALLOW})
    if arrival == "in updates":
        add_every_kind(owner, stack.dns)

    owner.delete(f"{DOMAINS}/{leaving}").expect(200)
    await_verdicts(nginx, {"https://leaving.com/": NOT_VERIFIED, **OPEN})
    assert allowed(nginx) <= ADMITTED

    before, published = bases(nginx), stack.redis.client().keys("*:base:*")
    owner.prove("filler.com", stack.dns)
    numbers = itertools.count()

    def has_merged():
        filler = f"https://filler.com/{next(numbers)}/{'x' * 2000}"
        owner.add_pattern(filler).expect(201)
        await_verdicts(nginx, {filler: ALLOW})
        return bases(nginx) - before

    wait_until(has_merged, "the edge to merge its overlay into a new base")
    assert stack.redis.client().keys("*:base:*") == published, "the edge made that base itself"
    assert allowed(nginx) <= ADMITTED

    nginx.stop()
    sidecar.stop()
    stack.redis.stop()
    load(nginx, MODULE)
    await_verdicts(nginx, {"https://leaving.com/": NOT_VERIFIED, **OPEN})
    assert allowed(nginx) == ADMITTED
