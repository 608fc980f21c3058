"""Whose an email address is, for enrollment and SSO routing alike, as domains change hands."""

import pytest

from stack import wait_until
from stack.admin import CHALLENGES, DOMAINS
from stack.enrollment import CONNECTIONS, INVITATIONS, REQUESTS, SETTINGS
from stack.enrollment import connect, route, set_mode, sign_up

pytestmark = pytest.mark.both_databases

ADA = "ada@acme.co"


@pytest.fixture
def mail(stack):
    return stack.mail_server()


@pytest.fixture
def sidecar(stack, mail):
    flags = {"allow_subdomain_claims": True, "allow_email_codes": True}
    return stack.sidecar({**mail.settings, **flags})


@pytest.fixture
def acme(sidecar):
    return sidecar.operator.create_organization("org_acme")


@pytest.fixture
def rival(sidecar):
    return sidecar.operator.create_organization("org_rival")


def claim(owner, name, dns, **fields):
    challenge = owner.post(f"{CHALLENGES}/dns", apex_domain=name, **fields).expect(201).data
    dns.publish(challenge["record_name"], challenge["record_value"])
    grant = owner.verify(challenge["challenge_id"], acknowledge_takeover=True)
    return grant.expect(200).data["domain_id"]


def open_up(owner, name, dns, **fields):
    """Claims the name, and lets its addresses ask to join and sign in."""
    domain_id = claim(owner, name, dns, **fields)
    set_mode(owner, domain_id, "automatic_suggestion")
    return domain_id, connect(owner, name)


def served_by(operator, address):
    """The organizations that enroll the address and that route it."""
    answer = sign_up(operator, address)
    enrolling = answer["organization_id"] if answer["outcome"] != "none" else None
    return enrolling, route(operator, address)["organization_id"]


ACME, RIVAL, NO_ONE = ("org_acme",) * 2, ("org_rival",) * 2, (None, None)


def test_an_address_matches_at_a_label_boundary_in_any_case(stack, acme):
    open_up(acme, "acme.co", stack.dns)
    for address in (ADA, "Ada@ACME.Co", " a+b@acme.co ", "a@eu.acme.co", "zoë@acme.co"):
        assert served_by(acme, address) == ACME, address
    for address in (
        "a@notacme.co",
        "a@acme.co.example.org",
        "a@acme.com",
        "acme.co@example.org",
        "a@co",
        "a@example.org/.acme.co",
        "a@example.org#.acme.co",
        "a@ａcme.co",
        "a@аcme.co",
    ):
        assert served_by(acme, address) == NO_ONE, address


def test_a_domain_stops_at_a_public_suffix_beneath_it(stack, acme):
    open_up(acme, "amazonaws.com", stack.dns)
    assert served_by(acme, "a@mail.amazonaws.com") == ACME
    for address in ("a@s3.amazonaws.com", "a@files.s3.amazonaws.com"):
        assert served_by(acme, address) == NO_ONE


def test_the_longest_claim_decides_whoever_holds_it(stack, acme, rival):
    _, staff = open_up(acme, "acme.co", stack.dns)
    invitation = acme.post(INVITATIONS, email="bob@eu.acme.co").expect(201).data
    europe, _ = open_up(rival, "eu.acme.co", stack.dns, scope="host")
    claim(acme, "us.acme.co", stack.dns, scope="host")

    assert served_by(acme, ADA) == served_by(acme, "a@neu.acme.co") == ACME
    assert served_by(acme, "a@eu.acme.co") == served_by(acme, "a@x.eu.acme.co") == RIVAL
    assert served_by(acme, "a@us.acme.co") == NO_ONE
    assert sign_up(acme, "b@eu.acme.co", staff)["reason"] == "wrong_connection"
    assert acme.post(f"{INVITATIONS}/{invitation['id']}/approve").code == "DOMAIN_NOT_FOUND"

    rival.delete(f"{DOMAINS}/{europe}").expect(200)
    assert served_by(acme, "a@eu.acme.co") == ACME


def test_an_email_proof_enrolls_its_own_name_and_routes_nothing(stack, mail, acme, rival):
    set_mode(acme, acme.prove_by_email("acme.co", mail), "automatic_invitation")
    assert served_by(acme, ADA) == ("org_acme", None)
    assert served_by(acme, "a@eu.acme.co") == NO_ONE
    assert acme.post(CONNECTIONS, name="Staff", domains=["acme.co"]).code == "DOMAIN_NOT_FOUND"

    claim(rival, "acme.co", stack.dns)
    assert served_by(acme, "bob@acme.co") == NO_ONE


def test_an_email_proof_does_not_revive_the_connections_of_a_lost_domain(stack, mail, acme, rival):
    lost, staff = open_up(acme, "acme.co", stack.dns)
    rival.delete(f"{DOMAINS}/{claim(rival, 'acme.co', stack.dns)}").expect(200)
    assert acme.ask_for_code("acme.co").expect(409).reason == "already_claimed"
    assert served_by(acme, ADA) == NO_ONE

    acme.delete(f"{DOMAINS}/{lost}").expect(200)
    set_mode(acme, acme.prove_by_email("acme.co", mail), "automatic_suggestion")
    assert served_by(acme, ADA) == ("org_acme", None)
    assert sign_up(acme, "bob@acme.co", staff)["reason"] == "wrong_connection"


def test_a_takeover_ends_both_and_the_new_holder_inherits_neither(stack, acme, rival):
    lost, staff = open_up(acme, "acme.co", stack.dns)
    request = f"{REQUESTS}/{sign_up(acme, ADA)['request']['id']}"
    acme.post(INVITATIONS, email="bob@acme.co").expect(201)
    won = claim(rival, "acme.co", stack.dns)

    assert served_by(acme, ADA) == served_by(acme, "bob@acme.co") == NO_ONE
    assert acme.post(f"{request}/approve").code == "DOMAIN_NOT_FOUND"
    shown = rival.get(f"{DOMAINS}/{won}").data
    assert (shown["enrollment_mode"], shown["connection_ids"]) == ("manual_invitation", [])
    assert shown["total_pending_invitations"] == shown["total_pending_suggestions"] == 0
    set_mode(rival, won, "automatic_invitation")
    assert sign_up(acme, ADA, staff)["reason"] == "wrong_connection"

    acme.post(f"/v1/orgs/org_acme/domains/{lost}/reverse-takeover").expect(200)
    assert served_by(acme, ADA) == ACME
    acme.post(f"{request}/approve").expect(200)


def test_a_downgrade_ends_both_until_the_record_returns(stack):
    acme = stack.sidecar({"recheck.interval": "1s"}).operator.create_organization("org_acme")
    challenge = acme.start_challenge("acme.co").data
    domain_id, staff = open_up(acme, "acme.co", stack.dns)
    request = f"{REQUESTS}/{sign_up(acme, ADA)['request']['id']}"

    def await_status(status):
        wait_until(lambda: acme.get(f"{DOMAINS}/{domain_id}").data["status"] == status)

    stack.dns.withdraw(challenge["record_name"])
    await_status("downgraded")
    assert served_by(acme, ADA) == NO_ONE
    assert acme.post(f"{request}/approve").code == "DOMAIN_NOT_FOUND"
    assert acme.post(CONNECTIONS, name="New", domains=["acme.co"]).code == "DOMAIN_NOT_FOUND"
    renaming = {"name": "Renamed", "domains": ["acme.co"]}
    acme.call("PATCH", f"{CONNECTIONS}/{staff}", renaming).expect(200)

    stack.dns.publish(challenge["record_name"], challenge["record_value"])
    await_status("active")
    assert served_by(acme, ADA) == ACME


def test_a_removal_ends_both_and_proving_again_starts_afresh(stack, acme):
    domain_id, staff = open_up(acme, "acme.co", stack.dns)
    assert served_by(acme, ADA) == ACME
    acme.delete(f"{DOMAINS}/{domain_id}").expect(200)
    assert served_by(acme, ADA) == NO_ONE

    claim(acme, "acme.co", stack.dns)
    assert served_by(acme, ADA) == NO_ONE
    assert acme.get(REQUESTS).data["membership_requests"] == []
    assert acme.get(f"{CONNECTIONS}/{staff}").data["domains"] == []


def test_a_new_organization_with_an_old_id_inherits_nothing(stack, acme):
    open_up(acme, "acme.co", stack.dns)
    acme.call("PATCH", SETTINGS, {"default_role": "admin"}).expect(200)
    assert served_by(acme, ADA) == ACME
    acme.delete("/v1/orgs/org_acme").expect(200)
    acme.create_organization("org_acme")
    assert acme.get(SETTINGS).data["default_role"] == "member"
    assert acme.get(CONNECTIONS).data["connections"] == []
    assert acme.get(REQUESTS).data["membership_requests"] == []
