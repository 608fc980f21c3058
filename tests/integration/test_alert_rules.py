"""nginx-conf/prometheus-alerts.yml, against Prometheus's own checker and the real metrics."""

import re
import subprocess

from dnslib import RCODE

from edge import CASES
from stack import request, wait_until
from stack.paths import EXAMPLES, program

RULES = EXAMPLES / "prometheus-alerts.yml"
SCENARIOS = CASES / "alerts.yml"
EDGE_METRICS = "/guard-metrics"
METRIC = re.compile(r"\bredirect_guard_\w+")


def rules():
    return re.sub(r"(?m)^\s*#.*", "", RULES.read_text())


def samples(response):
    return [line for line in response.body.decode().splitlines() if not line.startswith("#")]


def test_the_alerts_fire_when_they_should_and_only_then():
    result = subprocess.run(
        [program("promtool"), "test", "rules", SCENARIOS], capture_output=True, text=True
    )
    assert result.returncode == 0, result.stdout + result.stderr


def test_every_alert_has_a_scenario():
    tested = set(re.findall(r"alertname: (\w+)", SCENARIOS.read_text()))
    assert set(re.findall(r"alert: (\w+)", rules())) == tested


def test_every_metric_in_the_rules_is_served(stack):
    sidecar = stack.sidecar(stack.mail_server().settings)
    sidecar.operator.create_organization().prove("acme.co", stack.dns)
    edge = stack.nginx(example="api-key.conf").await_status(200, EDGE_METRICS)
    named = set(METRIC.findall(rules()))
    assert named

    def missing():
        lines = samples(edge) + samples(request(sidecar.port, "/metrics"))
        return named - {METRIC.match(line)[0] for line in lines}

    wait_until(lambda: not missing(), f"samples of {missing()}")


def test_the_outcomes_that_the_rules_count_are_those_of_failed_look_ups(stack):
    refusing, failing = stack.scripted_dns(), stack.scripted_dns()
    refusing.fail("*", RCODE.REFUSED)
    failing.fail("*", RCODE.SERVFAIL)
    silent = f"dns://127.0.0.1:{stack.reserve_port()}"
    sidecar = stack.sidecar({"dns.resolvers": [refusing.url, failing.url, silent]})
    owner = sidecar.operator.create_organization()
    owner.verify(owner.start_challenge("acme.co").data["challenge_id"]).expect(503)

    counted = [
        re.search(r'outcome="(\w+)"', line)[1]
        for line in samples(request(sidecar.port, "/metrics"))
        if "dns_lookups_total" in line and 'resolver="' in line and float(line.split()[-1]) > 0
    ]
    assert sorted(counted) == sorted(re.search(r'outcome=~"(.*?)"', rules())[1].split("|"))


def test_an_edge_with_no_snapshot_fails_its_scrape(stack):
    assert stack.nginx(example="api-key.conf").request(EDGE_METRICS).status == 503
