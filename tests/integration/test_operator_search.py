"""The operator finds a key by its digest, and a domain's holder by its name."""

import hashlib
from urllib.parse import quote

import pytest

pytestmark = pytest.mark.both_databases

DOMAINS = """organization_id,organization_name,domain,scope,status
acme,Acme,acme.co,,
acme,Acme,bücher.example,,
former,Former,acme.co,,downgraded
europe,Europe,eu.acme.co,host,
other,Other,notacme.co,,
"""
ACME = [("acme.co", "acme"), ("acme.co", "former")]
EUROPE = [("eu.acme.co", "europe")]
OTHER = [("notacme.co", "other")]
BOOKS = [("xn--bcher-kva.example", "acme")]


@pytest.fixture(scope="module")
def operator(module_stack):
    sidecar = module_stack.sidecar({"allow_idn_domains": True}, start=False)
    sidecar.run("import", "-", input=DOMAINS, check=True)
    sidecar.start()
    return sidecar.operator


def holders(operator, search):
    found, cursor = [], ""
    while cursor is not None:
        page = operator.get(f"/v1/domains?search={quote(search)}&limit=1&cursor={cursor}").data
        found += [(each["apex_domain"], each["organization_id"]) for each in page["domains"]]
        cursor = page["next_cursor"]
    return found


def test_a_holder_is_found_by_part_of_a_name_or_by_what_lies_under_it(operator):
    expected = {
        "": ACME + EUROPE + OTHER + BOOKS,
        "CME.c": ACME + EUROPE + OTHER,
        "shop.acme.co": ACME,
        "https://Shop.EU.acme.co:8443/cb?next=https://notacme.co": ACME + EUROPE,
        "https://*.acme.co/*": ACME,
        "https://acme.co@notacme.co/": OTHER,
        "www.bücher.example": BOOKS,
        "acme.co.example.org": [],
        "%": [],
        "acme_co": [],
    }
    assert {search: holders(operator, search) for search in expected} == expected


def test_a_former_holder_is_told_from_the_present_one(operator):
    found = operator.get("/v1/domains?search=www.acme.co").data["domains"]
    shown = [(each["organization_name"], each["status"]) for each in found]
    assert shown == [("Acme", "active"), ("Former", "downgraded")]


@pytest.mark.parametrize("keys", ["/v1/keys", "/v1/orgs/acme/keys"])
def test_a_key_is_found_and_deleted_by_its_digest(operator, keys):
    digest = hashlib.sha256(b"secret").hexdigest()
    made = operator.post("/v1/orgs/acme/keys", key="secret", name=" Checkout ").expect(201).data
    unnamed = operator.post("/v1/orgs/acme/keys").data
    assert (made["name"], unnamed["name"]) == ("Checkout", None)
    assert operator.get(f"{keys}?sha256={digest.upper()}").data["keys"] == [made]
    assert operator.get(f"/v1/orgs/other/keys?sha256={digest}").data["keys"] == []
    assert operator.delete(f"/v1/orgs/other/keys/{digest}").code == "KEY_NOT_FOUND"

    assert operator.delete(f"{keys}/{digest}").data["id"] == made["id"]
    assert operator.delete(f"{keys}/{digest}").code == "KEY_NOT_FOUND"
    assert [key["id"] for key in operator.get(keys).data["keys"]] == [unnamed["id"]]
    assert digest.encode() not in operator.get("/v1/events").body
    operator.delete(f"{keys}/{unnamed['id']}").expect(200)


def test_a_wrong_digest_or_name_is_refused(operator):
    for text in "", "secret":
        assert operator.get(f"/v1/keys?sha256={text}").expect(400).reason == "malformed"
    for name, reason in ("a\nb", "control_character"), ("a" * 1025, "too_long"):
        assert operator.post("/v1/orgs/acme/keys", name=name).expect(400).reason == reason
