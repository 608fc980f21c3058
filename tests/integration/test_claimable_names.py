"""International domains, and names that DNS can never prove."""

import pytest

from edge import NOT_VERIFIED, PROXY, ask, await_outcome, outcome, start_edge
from stack.admin import DOMAIN_CHECKS, DOMAINS
from stack.enrollment import set_mode, sign_up

SERVER = f"location / {{ redirect_guard on; redirect_guard_org $http_x_org; {PROXY} }}"


@pytest.fixture(scope="module")
def sidecar(module_stack):
    switches = {"allow_idn_domains": True, "allow_email_codes": True}
    return module_stack.sidecar(module_stack.mail.settings | switches)


@pytest.fixture(scope="module")
def nginx(module_stack, sidecar):
    return start_edge(module_stack, SERVER)


def refusal(response):
    assert response.expect(400).code == "APEX_INVALID"
    return response.reason, response.error["message"]


@pytest.mark.parametrize(
    "entry, reason, advice",
    [
        ("localhost", "reserved_name", "redirect_guard_loopback"),
        ("shop.localhost", "reserved_name", "redirect_guard_loopback"),
        ("http://A.Shop.LOCALHOST.:3000/cb", "reserved_name", "redirect_guard_loopback"),
        ("shop.invalid", "reserved_name", "grant"),
        ("shop.onion", "reserved_name", "grant"),
        ("127.0.0.1", "ip_address", "redirect_guard_loopback"),
        ("192.0.2.1", "ip_address", "grant"),
        ("*.vercel.app", "public_suffix", "Prove one name"),
        ("vercel.app", "public_suffix", "anyone can have a name there"),
        ("*.example.com", "malformed", "Enter example.com"),
        ("xn--a.example", "malformed", "IDNA 2008"),
        ("xn--example-.com", "malformed", "IDNA 2008"),
        ("рф", "public_suffix", "xn--p1ai"),
    ],
)
def test_a_name_that_cannot_be_proved_is_refused_with_its_cause(owner, entry, reason, advice):
    given, message = refusal(owner.start_challenge(entry))
    assert given == reason and advice in message
    assert refusal(owner.ask_for_code(entry)) == (reason, message)
    preview = owner.post(DOMAIN_CHECKS, apex_domain=entry).expect(200).data
    assert preview["error"]["message"] == message


@pytest.mark.parametrize("name", ["wiki.internal", "ad.local", "shop.test", "localhost.com"])
def test_a_name_that_the_resolvers_serve_can_be_proved(owner, dns, name):
    owner.prove(name, dns)
    assert owner.check(f"https://{name}/")["permitted"]


def test_a_missing_record_in_a_private_zone_suggests_a_grant(owner):
    for name, suggested in (("other.internal", True), ("other.com", False)):
        challenge = owner.start_challenge(name).expect(201).data["challenge_id"]
        assert ("grant" in owner.verify(challenge).expect(409).error["hint"]) == suggested


@pytest.mark.parametrize(
    "entry, letters, punycode, lookalike",
    [
        ("Shop.BÜCHER.example", "bücher.example", "xn--bcher-kva.example", "bucher.example"),
        ("XN--e1afmkfd.xn--p1ai", "пример.рф", "xn--e1afmkfd.xn--p1ai", "примep.рф"),
        ("faß.de", "faß.de", "xn--fa-hia.de", "fass.de"),
    ],
)
def test_an_international_domain_is_proved_and_shown_in_punycode(
    owner, dns, nginx, entry, letters, punycode, lookalike
):
    challenge = owner.start_challenge(entry).expect(201).data
    assert challenge["apex_domain"] == punycode
    assert challenge["record_name"] == f"_redirect-guard-verification.{punycode}"
    owner.prove(entry, dns)
    pattern = owner.add_pattern(f"https://{letters}/cb").expect(201).data
    assert pattern["pattern"] == f"https://{punycode}/cb"
    listed = owner.get(DOMAINS).expect(200).body.decode()
    assert punycode in listed and letters not in listed
    caller = {"X-Org": owner.organization}
    for host in (letters, punycode):
        await_outcome(nginx, f"https://{host}/cb", "allow", headers=caller)
    assert outcome(ask(nginx, f"https://{lookalike}/cb", headers=caller)) == NOT_VERIFIED


def test_a_code_is_mailed_to_the_punycode_host(owner, module_stack):
    asked = owner.ask_for_code("münchen.example", affiliation_email_address="it@münchen.example")
    code = module_stack.mail.await_code("it@xn--mnchen-3ya.example")
    proved = owner.answer(asked.expect(201).data["challenge_id"], code).expect(200).data
    assert proved["apex_domain"] == "xn--mnchen-3ya.example"


def test_an_address_finds_its_domain_only_by_letters_with_one_reading(sidecar, owner, dns):
    for name in ("köln.example", "straße.example", "plain.example"):
        set_mode(owner, owner.prove(name, dns), "automatic_invitation")

    def is_found(host):
        return sign_up(sidecar.operator, f"ann@{host}")["reason"] != "domain_not_verified"

    for host in ("köln.example", "xn--kln-sna.example", "xn--strae-oqa.example"):
        assert is_found(host), host
    for host in ("straße.example", "ｐlain.example", "ｋöln.example"):
        assert not is_found(host), host


def test_turning_the_switch_off_stops_new_claims_and_keeps_the_held(stack):
    sidecar = stack.sidecar({"allow_idn_domains": True})
    owner = sidecar.operator.create_organization()
    owner.prove("bücher.example", stack.dns)
    sidecar.stop()
    del sidecar.settings["allow_idn_domains"]
    sidecar.start()
    for entry in ("zürich.example", "xn--zrich-kva.example"):
        reason, message = refusal(owner.start_challenge(entry))
        assert reason == "idn" and "allow_idn_domains" in message
    owner.add_pattern("https://bücher.example/cb").expect(201)
    assert owner.check("https://bücher.example/cb")["permitted"]
