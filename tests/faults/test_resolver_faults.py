"""No resolver answers for a month, of days that last a tenth of a second."""

import re

from dnslib import RCODE

from stack import request, wait_until
from stack.admin import DOMAINS

DAYS = 31


def rechecks(sidecar):
    metrics = request(sidecar.port, "/metrics").body.decode()
    return sum(map(float, re.findall(r"^\w+_rechecks_total\S* (\S+)$", metrics, re.MULTILINE)))


def test_a_month_with_every_resolver_down_downgrades_nothing(stack, sidecar, owner, traffic):
    silent, refusing = stack.scripted_dns(), stack.scripted_dns()
    silent.script("*", lambda query: None)
    refusing.fail("*", RCODE.REFUSED)
    not_listening = f"http://127.0.0.1:{stack.reserve_port()}/dns-query"
    sidecar.settings |= {
        "dns.resolvers": [silent.url, refusing.url, not_listening],
        "dns.timeout": "100ms",
        "recheck.interval": "100ms",
        "recheck.misses": 1,
    }
    sidecar.restart()
    wait_until(lambda: rechecks(sidecar) >= DAYS, "a month of rechecks")

    (domain,) = owner.get(DOMAINS).data["domains"]
    assert (domain["status"], domain["consecutive_misses"]) == ("active", 0)
    assert silent.queries and refusing.queries
