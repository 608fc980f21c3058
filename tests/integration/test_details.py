"""The parts of a domain's name, and whether it has an address."""

import secrets

import pytest
from dnslib import AAAA, QTYPE, RR, A

from stack import wait_until
from stack.admin import DOMAINS
from stack.scripted_dns import cname, txt

pytestmark = pytest.mark.both_databases

PARTS = ("scope", "trd", "sld", "tld", "base_domain")


@pytest.fixture(scope="module")
def sidecar(module_stack):
    return module_stack.sidecar({"allow_subdomain_claims": True})


@pytest.fixture
def owner(sidecar):
    return sidecar.operator.create_organization()


@pytest.fixture
def name():
    return f"d{secrets.token_hex(6)}.com"


def ipv4(name):
    return RR(name, QTYPE.A, rdata=A("192.0.2.1"))


def ipv6(name):
    return RR(name, QTYPE.AAAA, rdata=AAAA("2001:db8::1"))


@pytest.mark.parametrize(
    "entry, parts",
    [
        ("example.com", ("domain", None, "example", "com", "example.com")),
        ("example.co.uk", ("domain", None, "example", "co.uk", "example.co.uk")),
        ("a.b.example.co.uk", ("host", "a.b", "example", "co.uk", "example.co.uk")),
        ("www.demo.github.io", ("host", "www", "demo", "github.io", "demo.github.io")),
    ],
)
def test_a_name_is_split_at_its_public_suffix(owner, dns, entry, parts):
    shown = owner.get(f"{DOMAINS}/{owner.prove(entry, dns, scope='host')}").data
    assert tuple(shown[part] for part in PARTS) == parts
    assert owner.get(DOMAINS).data["domains"] == [shown]


ZONES = {
    "ipv4": (lambda name: [ipv4(name)], True),
    "ipv6": (lambda name: [ipv6(name)], True),
    "alias": (lambda name: [cname(name, f"cdn.{name}"), ipv4(f"cdn.{name}")], True),
    "no address": (lambda name: [txt(name, "v=spf1 -all")], False),
    "no such name": (lambda name: [], False),
}


@pytest.mark.parametrize("zone", ZONES)
def test_resolving_is_whether_the_name_has_an_address(owner, dns, name, zone):
    records, resolving = ZONES[zone]
    dns.add(*records(name))
    assert owner.get(f"{DOMAINS}/{owner.prove(name, dns)}").data["resolving"] is resolving


def test_a_failed_look_up_leaves_the_last_answer_and_the_proof(owner, dns, name):
    dns.fail(name)
    path = f"{DOMAINS}/{owner.prove(name, dns)}"
    assert owner.get(path).data["resolving"] is None
    dns.withdraw(name)
    dns.add(ipv4(name))
    assert owner.post(f"{path}/verify").data["resolving"] is True
    dns.fail(name)
    shown = owner.post(f"{path}/verify").data
    assert (shown["resolving"], shown["status"], shown["consecutive_misses"]) == (True, "active", 0)


def test_a_domain_with_no_token_is_looked_up_on_request(sidecar, owner, dns, name):
    rows = f"organization_id,domain\n{owner.organization},{name}\n"
    sidecar.run("import", "-", input=rows, check=True)
    [domain] = owner.get(DOMAINS).data["domains"]
    dns.add(ipv4(name))
    assert domain["resolving"] is None
    assert owner.post(f"{DOMAINS}/{domain['id']}/verify").data["resolving"] is True


def test_rechecks_follow_the_address(stack, name):
    owner = stack.sidecar({"recheck.interval": "1s"}).operator.create_organization()
    stack.dns.add(ipv4(name))
    path = f"{DOMAINS}/{owner.prove(name, stack.dns)}"
    assert owner.get(path).data["resolving"] is True
    stack.dns.withdraw(name)
    wait_until(lambda: owner.get(path).data["resolving"] is False, "a recheck")
    assert owner.get(path).data["status"] == "active"
