"""A DoH resolver that asks to be left alone."""

import time
from concurrent.futures import ThreadPoolExecutor
from email.utils import formatdate

import pytest

from stack import wait_until
from stack.admin import DOMAINS


def start_owner(stack, **settings):
    sidecar = stack.sidecar({"dns.resolvers": [stack.dns.doh_url], **settings})
    return sidecar.operator.create_organization()


@pytest.mark.parametrize("status, form", [(429, "seconds"), (503, "date")])
def test_a_short_pause_is_sat_out(stack, status, form):
    owner = start_owner(stack, **{"dns.timeout": "60s"})
    until = int(time.time()) + 3
    asked = formatdate(until, usegmt=True) if form == "date" else "3"
    stack.dns.doh_refusal = (status, {"Retry-After": asked})
    with ThreadPoolExecutor(1) as pool:
        proving = pool.submit(owner.prove, "acme.co", stack.dns)
        wait_until(lambda: stack.dns.doh_refusal_times)
        stack.dns.doh_refusal = None
        wait_until(lambda: stack.dns.queries)
        assert time.time() >= until
        assert proving.result()


@pytest.mark.parametrize("refusal", [(429, {"Retry-After": "600"}), (410, {})])
def test_a_long_pause_is_kept_and_is_never_a_miss(stack, refusal):
    owner = start_owner(stack, **{"recheck.interval": "200ms", "recheck.misses": 1})
    domain = f"{DOMAINS}/{owner.prove('acme.co', stack.dns)}"
    stack.dns.doh_refusal = refusal

    def unknown_rechecks():
        lines = owner.get("/metrics").body.decode().splitlines()
        (line,) = (each for each in lines if 'rechecks_total{outcome="unknown"}' in each)
        return int(line.split()[1])

    wait_until(lambda: unknown_rechecks() >= 4)
    shown = owner.get(domain).data
    assert (shown["status"], shown["consecutive_misses"]) == ("active", 0)
    challenge = owner.start_challenge("acme.org").data["challenge_id"]
    refused = owner.verify(challenge).expect(503)
    assert f"asked for a pause, with HTTP status {refusal[0]}" in refused.error["hint"]
    assert len(stack.dns.doh_refusal_times) == 1


def test_a_pause_does_not_hold_up_a_stop(stack):
    settings = {"dns.resolvers": [stack.dns.doh_url], "dns.timeout": "1h", "recheck.interval": "1s"}
    sidecar = stack.sidecar(settings)
    sidecar.operator.create_organization().prove("acme.co", stack.dns)
    stack.dns.doh_refusal = (429, {"Retry-After": "600"})
    wait_until(lambda: stack.dns.doh_refusal_times)
    sidecar.stop()
    assert len(stack.dns.doh_refusal_times) == 1
