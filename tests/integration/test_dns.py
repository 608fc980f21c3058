"""Proof by DNS through the admin API: the first table of cases/dns.md, over both transports."""

import itertools
import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import pytest
from dnslib import RCODE, DNSRecord

from stack.admin import DOMAINS, Admin
from stack.scripted_dns import cname, txt
from stack.waiting import DEADLINE_SECONDS

FOUND = None
MISSING = "DNS_NOT_PROPAGATED"
UNKNOWN = "DNS_LOOKUP_FAILED"

numbers = itertools.count()


@dataclass
class Claim:
    owner: Admin
    domain: str
    id: str
    name: str
    value: str

    def verify(self):
        return self.owner.verify(self.id)


def start_claim(sidecar, domain=None):
    owner = sidecar.operator.create_organization()
    domain = domain or f"claim-{next(numbers)}.example"
    data = owner.start_challenge(domain).expect(201).data
    return Claim(owner, domain, data["challenge_id"], data["record_name"], data["record_value"])


@pytest.fixture(scope="module", params=["url", "doh_url"], ids=["dns", "doh"])
def start_sidecar(request, module_stack):
    def start(resolvers, **settings):
        urls = [getattr(resolver, request.param) for resolver in resolvers]
        named = {f"dns.{key}": value for key, value in settings.items()}
        return module_stack.sidecar({"dns.resolvers": urls, "dns.timeout": "60s", **named})

    return start


@pytest.fixture(scope="module")
def dns(module_stack):
    return module_stack.dns


@pytest.fixture(scope="module")
def second_dns(module_stack):
    return module_stack.scripted_dns()


@pytest.fixture(scope="module")
def sidecar(start_sidecar, dns):
    return start_sidecar([dns])


@pytest.fixture
def claim(sidecar):
    return start_claim(sidecar)


def answering(*records):
    def script(query):
        reply = query.reply()
        reply.add_answer(*records)
        return reply

    return script


@pytest.mark.parametrize(
    "records",
    [
        pytest.param(lambda value: [[value[:20], value[20:]]], id="two strings"),
        pytest.param(lambda value: [f'"{value}"'], id="stored quotes"),
        pytest.param(lambda value: [f"{value} "], id="a space after"),
        pytest.param(lambda value: [value, f"{value[:-4]}-old", f"{value[:-4]}-own"], id="first"),
        pytest.param(lambda value: [f"{value[:-4]}-old", value, f"{value[:-4]}-own"], id="middle"),
        pytest.param(lambda value: [f"{value[:-4]}-old", f"{value[:-4]}-own", value], id="last"),
        pytest.param(lambda value: [b"", b"\xff\x00", value], id="among binary records"),
    ],
)
def test_the_value_is_found_as_people_publish_it(claim, dns, records):
    dns.publish(claim.name, *records(claim.value))
    assert claim.verify().expect(200).data["apex_domain"] == claim.domain


@pytest.mark.parametrize(
    "records, hint",
    [
        (lambda value: [value[:20], value[20:]], "two records"),
        (lambda value: [f"“{value}”"], "curly quotes"),
        (lambda value: [f"{value}x"], "extra characters"),
        (lambda value: [f"{value[:-4]}-old"], "old token"),
        (lambda value: ["v=spf1 -all"], "Add a TXT record"),
        (lambda value: [], "cached"),
    ],
)
def test_a_miss_shows_what_was_found_and_the_slip(claim, dns, records, hint):
    dns.publish(claim.name, *records(claim.value))
    response = claim.verify().expect(409)
    assert response.code == MISSING
    assert response.error["details"]["found"] == records(claim.value)
    assert hint in response.error["hint"]


def test_a_record_that_is_not_text_is_reported_in_valid_json(claim, dns):
    dns.publish(claim.name, b"\xff\xfe\x00<b>")
    assert claim.verify().expect(409).error["details"]["found"][0].endswith("<b>")


@pytest.mark.parametrize("place, hint", [("{name}.{domain}", "doubled"), ("{domain}", "apex")])
def test_a_misplaced_record_is_missing_and_the_hint_says_where_it_is(claim, dns, place, hint):
    dns.publish(place.format(name=claim.name, domain=claim.domain), claim.value)
    assert hint in claim.verify().expect(409).error["hint"]


def test_an_answer_too_large_for_udp_is_read_whole(claim, dns):
    dns.publish(claim.name, *(f"{index:0100}" for index in range(39)), claim.value)
    claim.verify().expect(200)
    assert [way for way, name in dns.queries if name == claim.name][-1] in ("tcp", "doh")


def test_an_alias_into_another_zone_is_followed(claim, dns):
    dns.add(cname(claim.name, f"{claim.domain}.DELEGATE.test"))
    dns.publish(f"{claim.domain}.delegate.test", claim.value)
    claim.verify().expect(200)


def test_an_alias_that_the_resolver_did_not_follow_is_asked_for(claim, dns):
    dns.script(claim.name, answering(cname(claim.name, f"{claim.domain}.delegate.test")))
    dns.publish(f"{claim.domain}.delegate.test", claim.value)
    claim.verify().expect(200)


def test_an_alias_loop_is_unknown_after_one_question(claim, dns):
    dns.add(cname(claim.name, f"loop.{claim.domain}"), cname(f"loop.{claim.domain}", claim.name))
    response = claim.verify().expect(503)
    assert response.code == UNKNOWN
    assert "CNAME loop" in response.error["hint"]
    assert not [name for _, name in dns.queries if name == f"loop.{claim.domain}"]


def test_the_value_under_an_unrelated_name_is_missing(claim, dns):
    dns.script(claim.name, answering(txt("unrelated.test", claim.value)))
    assert claim.verify().expect(409).error["details"]["found"] == []


@pytest.mark.parametrize("rcode", [RCODE.SERVFAIL, RCODE.REFUSED])
def test_a_failing_resolver_is_unknown_and_leaves_the_challenge_usable(claim, dns, rcode):
    dns.fail(claim.name, rcode)
    assert RCODE[rcode] in claim.verify().expect(503).error["hint"]
    dns.withdraw(claim.name)
    dns.publish(claim.name, claim.value)
    claim.verify().expect(200)


def test_a_server_that_does_not_recurse_is_unknown_and_not_a_miss(claim, dns):
    dns.script(claim.name, lambda query: query.reply(ra=0, aa=0))
    assert claim.verify().code == UNKNOWN


def test_a_reply_to_something_else_proves_nothing(start_sidecar, dns):
    claim = start_claim(start_sidecar([dns], timeout="300ms"))

    def other_id(query):
        reply = answering(txt(claim.name, claim.value))(query)
        reply.header.id ^= 1
        return reply

    def other_question(query):
        other = DNSRecord.question("other.test", "TXT")
        other.header.id = query.header.id
        return answering(txt(claim.name, claim.value))(other)

    for script in (other_id, other_question, lambda query: None):
        dns.script(claim.name, script)
        assert claim.verify().code == UNKNOWN


@pytest.mark.parametrize("quorum, code", [(1, FOUND), (2, MISSING)])
def test_the_quorum_decides_when_resolvers_differ(start_sidecar, dns, second_dns, quorum, code):
    claim = start_claim(start_sidecar([dns, second_dns], quorum=quorum))
    second_dns.publish(claim.name, claim.value)
    assert claim.verify().code == code


def test_a_doh_body_that_is_no_dns_message_leaves_it_to_the_other_resolver(stack):
    broken, sound = stack.dns, stack.scripted_dns()
    claim = start_claim(stack.sidecar({"dns.resolvers": [broken.doh_url, sound.url]}))
    broken.script("*", lambda query: b"<html>Sign in to this network</html>")
    sound.publish(claim.name, claim.value)
    claim.verify().expect(200)


def test_a_lost_datagram_is_sent_again(stack):
    claim = start_claim(stack.sidecar({"dns.timeout": "60s"}))
    scripts = iter([lambda query: None])
    found = answering(txt(claim.name, claim.value))
    stack.dns.script(claim.name, lambda query: next(scripts, found)(query))
    claim.verify().expect(200)


def test_a_domain_too_long_to_hold_the_record_is_missing(stack):
    suffix = ".".join(["a" * 60] * 3)
    (stack.folder / "suffixes").write_text(f"{suffix}\n")
    sidecar = stack.sidecar({"public_suffix_list": stack.folder / "suffixes"})
    assert start_claim(sidecar, f"{'b' * 60}.{suffix}").verify().code == MISSING


def test_unbound_is_believed_only_with_its_certificate(stack):
    trusting = start_claim(stack.sidecar(stack.unbound.sidecar_settings))
    assert trusting.verify().code == MISSING
    stack.unbound.publish(trusting.name, trusting.value)
    trusting.verify().expect(200)

    wary = start_claim(stack.sidecar({"dns.resolvers": [stack.unbound.url]}))
    stack.unbound.publish(wary.name, wary.value)
    assert "certificate" in wary.verify().expect(503).error["hint"]


def test_unbound_without_tls_is_asked_over_http_2(stack):
    unbound = stack.unbound
    unbound.stop()
    with unbound.config_file.open("a") as config:
        config.write("server:\n    http-notls-downstream: yes\n")
    unbound.start()
    claim = start_claim(stack.sidecar({"dns.resolvers": [unbound.url.replace("https", "http")]}))
    assert claim.verify().code == MISSING
    unbound.publish(claim.name, claim.value)
    claim.verify().expect(200)


def test_slow_look_ups_hold_up_no_other_request(sidecar, dns):
    slow = [start_claim(sidecar) for _ in range(40)]
    asked = {claim.name: threading.Event() for claim in slow}
    released = threading.Event()

    def held(query):
        asked[str(query.q.qname).rstrip(".")].set()
        released.wait(DEADLINE_SECONDS)
        return dns.resolve(query)

    for claim in slow:
        dns.publish(claim.name, claim.value)
        dns.script(claim.name, held)
    with ThreadPoolExecutor(len(slow)) as pool:
        waiting = [pool.submit(claim.verify) for claim in slow]
        try:
            assert all(event.wait(DEADLINE_SECONDS) for event in asked.values())
            owner = sidecar.operator.create_organization()
            owner.prove(f"quick-{next(numbers)}.example", dns)
            assert len(owner.get(DOMAINS).expect(200).data["domains"]) == 1
            assert not any(each.done() for each in waiting)
        finally:
            released.set()
    assert [each.result().status for each in waiting] == [200] * len(slow)
