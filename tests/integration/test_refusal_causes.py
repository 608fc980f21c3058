"""Each refusal's cause, and that its fix mends it."""

import pytest

from stack import wait_until
from stack.admin import DOMAINS
from stack.feedback import ScriptedEdge, refusal

pytestmark = pytest.mark.both_databases

REFUSALS = "/v1/auth/orgs/refusals"


@pytest.fixture(scope="module")
def sidecar(module_stack):
    return module_stack.sidecar({"allow_app_schemes": True, "recheck.interval": "300ms"})


@pytest.fixture(scope="module")
def edge(module_stack, sidecar):
    return ScriptedEdge(module_stack.redis.client(), sidecar)


def refuse(edge, owner, *urls):
    """Each in a field of its own, which is the URL's index."""
    lines = [
        refusal(owner.organization, url, owner.check(url)["reason"], field=str(index))
        for index, url in enumerate(urls)
    ]
    edge.report([], lines)


def listed(owner):
    rows = owner.get(REFUSALS).expect(200).data["refusals"]
    return sorted(rows, key=lambda row: int(row["field"]))


def diagnosis(owner):
    (row,) = listed(owner)
    return row["cause"], row["fix"]["action"], row["fix"]["domain"]


def test_a_domain_goes_from_never_added_to_mended_to_taken_over(sidecar, dns, edge, owner):
    refuse(edge, owner, "https://shop.acme.co.uk:8443/cb")
    assert diagnosis(owner) == ("never_added", "verify_domain", "acme.co.uk")
    challenge = owner.start_challenge("acme.co.uk").data
    assert diagnosis(owner) == ("pending", "finish_challenge", "acme.co.uk")
    assert listed(owner)[0]["fix"]["challenge_id"] == challenge["challenge_id"]
    domain_id = owner.prove("acme.co.uk", dns)
    assert diagnosis(owner) == ("mended", "none", None)

    rival = sidecar.operator.create_organization(name="Rival")
    claim = rival.start_challenge("acme.co.uk").data
    dns.publish(claim["record_name"], claim["record_value"])
    rival.verify(claim["challenge_id"], acknowledge_takeover=True).expect(200)
    assert diagnosis(owner) == ("taken_over", "verify_domain", "acme.co.uk")
    assert listed(owner)[0]["fix"]["domain_id"] == domain_id
    assert rival.organization not in str(listed(owner)) and "Rival" not in str(listed(owner))


def test_a_lost_record_is_a_downgrade(dns, edge, owner):
    domain = f"{DOMAINS}/{owner.prove('lapsed.com', dns)}"
    dns.withdraw("_redirect-guard-verification.lapsed.com")
    wait_until(lambda: owner.get(domain).data["status"] == "downgraded", "the downgrade")
    refuse(edge, owner, "https://lapsed.com/")
    assert diagnosis(owner) == ("downgraded", "verify_domain", "lapsed.com")


def test_anothers_domain_reads_as_one_that_no_one_holds(sidecar, dns, edge, owner):
    refuse(edge, owner, "https://held.com/")
    before = listed(owner)
    sidecar.operator.create_organization().prove("held.com", dns)
    assert listed(owner) == before


def test_the_suggested_pattern_is_accepted_and_admits_the_sample_and_little_else(dns, edge, owner):
    owner.prove("narrow.com", dns)
    owner.add_pattern("https://narrow.com/known").expect(201)
    patterns = {
        "https://a.narrow.com:8443/cb": "https://a.narrow.com:8443/cb",
        "https://b.narrow.com": "https://b.narrow.com/",
        "https://c.narrow.com/v2*": "https://c.narrow.com/v2%2A",
        "https://d.narrow.com/caf%C3%A9/": "https://d.narrow.com/caf%C3%A9/",
        "https://e.narrow.com/cut/".ljust(20 + 256, "x"): "https://e.narrow.com/cut",
        "https://f.narrow.com/go/a,https://b.com": "https://f.narrow.com/go/a,https:",
        "com.narrow.app:/done": "com.narrow.app:/done",
    }
    refuse(edge, owner, *patterns)
    rows = listed(owner)
    assert {row["cause"] for row in rows} == {"no_pattern"}
    assert [row["fix"]["pattern"] for row in rows] == list(patterns.values())
    for url, pattern in patterns.items():
        owner.add_pattern(pattern).expect(201)
        assert owner.check(url)["permitted"], url
    assert {row["cause"] for row in listed(owner)} == {"mended"}


def test_no_suggestion_narrows_a_domain_that_has_no_pattern(dns, edge, owner):
    owner.prove("wide.com", dns)
    refuse(edge, owner, "com.wide.app://done", "http://wide.com/cb")
    app, plain = listed(owner)
    assert plain["fix"]["action"] == "ask_operator"
    owner.add_pattern(app["fix"]["pattern"]).expect(201)
    assert owner.check("https://any.wide.com/thing")["permitted"]


def test_what_dns_cannot_prove_needs_a_grant(edge, owner):
    urls = "http://plain.com/cb", "https://192.0.2.1/cb", "tool://done", "https://intranet/"
    refuse(edge, owner, *urls)
    for row in listed(owner):
        assert (row["cause"], row["fix"]["action"]) == ("needs_grant", "ask_operator")
        owner.grant(row["fix"]["pattern"]).expect(201)
    assert [row["cause"] for row in listed(owner)] == ["mended"] * len(urls)


def test_a_fault_that_the_sample_hides_is_never_mended(dns, edge, owner):
    owner.prove("sound.com", dns)
    org = owner.organization
    lines = [
        refusal(org, "https://sound.com/", "userinfo"),
        refusal(org, "https://sound.com/", "duplicate_field"),
        refusal(org, "https://sound.com/", "scheme_not_https"),
        refusal(org, "javascript:alert(1)", "scheme_not_https"),
        refusal(org, "https://*.wild.com/"),
        refusal(org, "", "malformed_json", origin=""),
    ]
    edge.report([], [line | {"field": str(index)} for index, line in enumerate(lines)])
    assert [row["cause"] for row in listed(owner)] == ["bad_request"] * len(lines)


def test_a_literal_that_refused_the_query_does_not_mend_the_sample(dns, edge, owner):
    owner.prove("literal.com", dns)
    owner.add_pattern("https://literal.com/cb", match="literal").expect(201)
    owner.grant("http://192.0.2.7/cb", match="literal").expect(201)
    urls = "https://literal.com/cb?next=1", "http://192.0.2.7/cb?next=1", "https://literal.com/new"
    refuse(edge, owner, *urls)
    own, granted, new = listed(owner)
    assert (own["cause"], granted["cause"]) == ("no_pattern", "needs_grant")
    assert "query" in own["fix"]["message"] and "query" not in new["fix"]["message"]

    owner.add_pattern(own["fix"]["pattern"]).expect(201)
    owner.grant(granted["fix"]["pattern"]).expect(201)
    owner.add_pattern(urls[2], match="literal").expect(201)
    assert all(owner.check(url)["permitted"] for url in urls)
    assert [row["cause"] for row in listed(owner)] == ["mended"] * len(urls)


def test_a_dismissed_refusal_returns_if_it_happens_again(edge, owner):
    refuse(edge, owner, "https://a.com/", "https://b.com/")
    first = owner.get(f"{REFUSALS}?limit=1").data
    second = owner.get(f"{REFUSALS}?limit=1&cursor={first['next_cursor']}").data
    assert second["next_cursor"] is None
    for row in first["refusals"] + second["refusals"]:
        owner.delete(f"{REFUSALS}/{row['id']}").expect(200)
        assert owner.delete(f"{REFUSALS}/{row['id']}").code == "REFUSAL_NOT_FOUND"
    assert listed(owner) == []
    refuse(edge, owner, "https://a.com/")
    assert [row["count"] for row in listed(owner)] == [1]
    assert owner.get("/v1/refusals?organization_id=%00").code == "INVALID_PARAMETER"
