"""SSO connections, and which of them a sign-in is sent to."""

import secrets

import pytest

from stack.enrollment import CONNECTIONS, connect, route

pytestmark = pytest.mark.both_databases

NO_ROUTE = {
    "code": "enterprise_sso_no_connection",
    "enterprise_connection_id": None,
    "supported_strategies": [],
    "organization_id": None,
    "candidates": [],
}


@pytest.fixture
def owner(sidecar):
    return sidecar.operator.create_organization()


@pytest.fixture
def hold(module_stack):
    def new_domain(owner):
        name = f"d{secrets.token_hex(6)}.com"
        owner.prove(name, module_stack.dns)
        return name

    return new_domain


def change(owner, connection, **fields):
    return owner.call("PATCH", f"{CONNECTIONS}/{connection}", fields)


def test_the_answers_for_none_one_and_several(owner, hold):
    domain = hold(owner)
    assert route(owner, f"ada@{domain}") == NO_ROUTE

    staff = connect(owner, domain)
    one = {
        "code": None,
        "enterprise_connection_id": staff,
        "supported_strategies": ["enterprise_sso"],
        "organization_id": owner.organization,
        "candidates": [{"id": staff, "name": "Staff"}],
    }
    assert route(owner, f"ada@{domain}") == one

    guests = connect(owner, domain, name="Guests")
    assert route(owner, f"ada@{domain}") == {
        **one,
        "code": "enterprise_sso_multiple_connections",
        "enterprise_connection_id": None,
        "candidates": [{"id": staff, "name": "Staff"}, {"id": guests, "name": "Guests"}],
    }
    assert route(owner, f"ada@{domain}", staff) == one

    change(owner, guests, enabled=False).expect(200)
    assert route(owner, f"ada@{domain}") == one
    owner.delete(f"{CONNECTIONS}/{staff}").expect(200)
    assert route(owner, f"ada@{domain}") == NO_ROUTE


def test_choosing_a_connection_that_is_no_candidate_routes_nowhere(sidecar, owner, hold):
    domain, rival = hold(owner), sidecar.operator.create_organization()
    connect(owner, domain)
    for chosen in (
        connect(rival, hold(rival)),
        connect(owner, hold(owner)),
        connect(owner, domain, enabled=False),
        "con_unknown",
    ):
        assert route(owner, f"ada@{domain}", chosen) == NO_ROUTE


def test_an_identifier_that_is_no_address_has_no_connection(owner, hold):
    domain = hold(owner)
    connect(owner, domain)
    for identifier in ("", "ada", "+15550100", domain, f"@{domain}", f"a@b.org@{domain}"):
        assert route(owner, identifier) == NO_ROUTE


def test_a_change_touches_only_the_fields_that_it_names(owner, hold):
    first, second = sorted([hold(owner), hold(owner)])
    domains = [second, f" {first.upper()}. ", first]
    made = owner.post(CONNECTIONS, name="Staff", domains=domains, default_role="admin").data
    assert (made["domains"], made["enabled"]) == ([first, second], True)
    for fields in {}, {"name": "All"}, {"enabled": False}, {"default_role": None}, {"domains": []}:
        made.update(fields)
        assert change(owner, made["id"], **fields).data == made
        assert owner.get(CONNECTIONS).data["connections"] == [made]


def test_a_connection_lists_only_its_organizations_claims(sidecar, owner, hold):
    own, other = hold(owner), hold(sidecar.operator.create_organization())
    connection = connect(owner, own)
    before = owner.get(CONNECTIONS).data
    for name in (other, "example.org", f"eu.{own}", "com"):
        assert owner.post(CONNECTIONS, name="New", domains=[name]).code == "DOMAIN_NOT_FOUND"
        assert change(owner, connection, name="New", domains=[name]).code == "DOMAIN_NOT_FOUND"
    assert owner.get(CONNECTIONS).data == before


@pytest.mark.parametrize(
    "field, value, reason",
    [
        ("name", None, "missing_field"),
        ("name", " ", "empty"),
        ("name", "a\nb", "control_character"),
        ("name", "a" * 1025, "too_long"),
        ("name", ["Staff"], "wrong_type"),
        ("domains", "acme.co", "wrong_type"),
        ("domains", ["acme.co", 1], "wrong_type"),
        ("domains", [None, "acme.co"], "wrong_type"),
        ("domains", [["acme.co"]], "wrong_type"),
        ("domains", {"name": "acme.co"}, "wrong_type"),
        ("domains", ["https://acme.co/"], "malformed"),
        ("domains", [""], "malformed"),
        ("domains", ["acme.co"] * 5001, "too_many_items"),
        ("default_role", "guest", "unknown_role"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_bad_field_is_refused_with_its_cause(owner, field, value, reason):
    refusal = owner.post(CONNECTIONS, **{"name": "Staff", field: value}).expect(400)
    assert refusal.json["error"]["details"] == {"field": field, "reason": reason}


def test_each_domain_that_a_connection_gains_or_loses_is_announced(stack):
    sidecar = stack.sidecar()
    owner = sidecar.operator.create_organization()
    for name in ("a.com", "b.com", "c.com"):
        owner.prove(name, stack.dns)
    receiver = stack.webhook_receiver()
    receiver.subscribe(sidecar.operator)

    connection = connect(owner, "a.com", "b.com")
    change(owner, connection, name="Renamed", domains=["b.com", "a.com"]).expect(200)
    change(owner, connection, domains=["b.com", "c.com"]).expect(200)
    owner.delete(f"{CONNECTIONS}/{connection}").expect(200)

    payloads = receiver.await_payloads(6)
    assert {each["type"] for each in payloads} == {"organizationDomain.updated"}
    added, removed = ("connection_added", [connection]), ("connection_removed", [])
    assert [
        (each["data"]["apex_domain"], (each["data"]["cause"], each["data"]["connection_ids"]))
        for each in payloads
    ] == [
        ("a.com", added),
        ("b.com", added),
        ("a.com", removed),
        ("c.com", added),
        ("b.com", removed),
        ("c.com", removed),
    ]
