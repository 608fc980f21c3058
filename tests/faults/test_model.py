"""Random histories, after each step of which the edge must judge as a simple model does."""

import random
from dataclasses import dataclass, field

import pytest

from stack import request, wait_until
from stack.admin import DOMAINS, PATTERNS
from stack.nginx import STATUS
from traffic import ALLOW, GUARDED, NOT_REGISTERED, NOT_VERIFIED, target, verdict

STEPS = 70
ORGANIZATIONS = ("org_a", "org_b", "org_c")
NAMES = ("one.com", "two.co.uk")
URLS = (
    "https://{}/", "https://{}/cb", "https://{}/cb/x", "https://{}/cbx", "https://app.{}/cb",
    "https://a.b.{}/cb",
)
# Each pattern, and which of those URLs it admits.
ADMITTED = {
    ("https://{}/", "prefix"): URLS[:4],
    ("https://{}/cb", "prefix"): URLS[1:3],
    ("https://{}/cb", "exact"): URLS[1:2],
    ("https://*.{}/cb", "prefix"): URLS[4:5],
}


@dataclass
class Claim:
    """`state` is "active", "missed" while its record can bring it back, or "lost"."""

    id: str = ""
    record: tuple = ()
    state: str = "active"
    patterns: dict = field(default_factory=dict)
    patterns_required: bool = False


class World:
    """Each step acts on the sidecar and on the model."""

    def __init__(self, sidecar, dns, chance):
        self.owners = {each: sidecar.operator.create_organization(each) for each in ORGANIZATIONS}
        self.dns = dns
        self.chance = chance
        self.claims = {}

    def expected(self, organization, name, url):
        claim = self.claims.get((organization, name))
        if claim is None or claim.state != "active":
            return NOT_VERIFIED
        if not claim.patterns and not claim.patterns_required:
            return ALLOW
        return ALLOW if any(url in ADMITTED[each] for each in claim.patterns) else NOT_REGISTERED

    def step(self):
        """Returns what it did."""
        while True:
            key = self.chance.choice(ORGANIZATIONS), self.chance.choice(NAMES)
            owner, claim = self.owners[key[0]], self.claims.get(key)
            if claim is None:
                actions = [self.prove]
            elif claim.state == "active":
                actions = [self.toggle_pattern] * 8 + [self.require, self.miss] * 2 + [self.remove]
            else:
                actions = [self.prove, self.republish, self.republish, self.remove]
            # Or else takeovers would crowd out all that a holder does.
            if claim and claim.state != "lost" or self.chance.random() < 0.25:
                return self.chance.choice(actions)(owner, key, claim), key

    def prove(self, owner, key, claim):
        challenge = owner.start_challenge(key[1]).expect(201).data
        claim = self.claims.setdefault(key, Claim())
        claim.record = challenge["record_name"], challenge["record_value"]
        self.dns.publish(*claim.record)
        granted = owner.verify(challenge["challenge_id"], acknowledge_takeover=True).expect(200)
        rivals = [each for at, each in self.claims.items() if at != key and at[1] == key[1]]
        takeover = any(each.state == "active" for each in rivals)
        assert (granted.data["takeover_from"] is not None) == takeover
        for rival in rivals:
            rival.state = "lost"
        claim.id, claim.state = granted.data["domain_id"], "active"
        return "takeover" if takeover else "claim"

    def miss(self, owner, key, claim):
        self.dns.withdraw(claim.record[0])
        claim.state = "missed"
        self._await_status(owner, claim, "downgraded")
        return "miss"

    def republish(self, owner, key, claim):
        self.dns.publish(*claim.record)
        if claim.state == "lost":
            owner.post(f"{DOMAINS}/{claim.id}/verify")
            return "old record"
        claim.state = "active"
        self._await_status(owner, claim, "active")
        return "return"

    def remove(self, owner, key, claim):
        owner.delete(f"{DOMAINS}/{claim.id}").expect(200)
        del self.claims[key]
        return "removal"

    def toggle_pattern(self, owner, key, claim):
        pattern = text, match = self.chance.choice(list(ADMITTED))
        if pattern in claim.patterns:
            owner.delete(f"{PATTERNS}/{claim.patterns.pop(pattern)}").expect(200)
            return "pattern removed"
        added = owner.add_pattern(text.format(key[1]), match=match).expect(201)
        claim.patterns[pattern] = added.data["id"]
        return "pattern added"

    def require(self, owner, key, claim):
        claim.patterns_required = not claim.patterns_required
        setting = {"patterns_required": claim.patterns_required}
        owner.call("PATCH", f"{DOMAINS}/{claim.id}", setting).expect(200)
        return "setting"

    @staticmethod
    def _await_status(owner, claim, status):
        wait_until(lambda: owner.get(f"{DOMAINS}/{claim.id}").data["status"] == status, status)


def await_newest_version(sidecar, nginx):
    version = wait_until(lambda: request(sidecar.port, "/readyz").data, "the sidecar")["version"]
    nginx.await_response(
        lambda each: each.status == 200 and int(each.data["version"]) >= int(version), STATUS
    )


@pytest.mark.parametrize("seed", [3, 8])
def test_the_edge_judges_as_the_model_does_after_every_step(stack, seed):
    sidecar = stack.sidecar({"recheck.interval": "200ms", "recheck.misses": 2})
    nginx = stack.nginx(GUARDED.replace("org_acme", "$http_x_org"))
    world = World(sidecar, stack.dns, random.Random(seed))
    cases = [(who, name, url) for who in ORGANIZATIONS for name in NAMES for url in URLS]
    history = []
    for _ in range(STEPS):
        history.append(world.step())
        await_newest_version(sidecar, nginx)
        for who, name, url in cases:
            answer = verdict(nginx.request(target(url.format(name)), headers={"X-Org": who}))
            assert answer == world.expected(who, name, url), (who, url.format(name), history)
    assert {action for action, _ in history} >= {
        "claim", "takeover", "miss", "return", "removal", "pattern added", "pattern removed",
    }
