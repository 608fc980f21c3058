"""redirect_guard_status."""

import pytest

from edge import FOREIGN, GUARDED, OURS, ask, verdicts_added
from stack.nginx import STATUS


@pytest.fixture(scope="module")
def nginx(case_edge):
    return case_edge(
        f"""
        {GUARDED}
        location = /json {{ redirect_guard_status json; }}
        location = /metrics {{ redirect_guard_status prometheus; }}
        location = /private {{ deny all; redirect_guard_status; }}
        """
    )


def metrics(nginx):
    response = nginx.request("/metrics").expect(200)
    assert response.headers.get_content_type() == "text/plain"
    lines = response.body.decode().splitlines()
    samples = dict(line.split() for line in lines if not line.startswith("#"))
    typed = {line.split()[2] for line in lines if line.startswith("# TYPE")}
    assert {name.partition("{")[0] for name in samples} == typed
    return {name: float(value) for name, value in samples.items()}


@pytest.mark.parametrize("path", [STATUS, "/json"])
def test_json_tells_the_snapshot_and_redis_state(nginx, path):
    response = nginx.await_response(lambda each: each.data["redis"] == "connected", path)
    assert response.headers.get_content_type() == "application/json"
    assert response.error is None
    assert response.data["version"] > 0
    assert 0 <= response.data["age_seconds"] < 3600
    assert response.data["module_version"].count(".") == 2


def test_verdicts_are_counted_over_all_workers(nginx):
    with verdicts_added(nginx, allow=30, deny=20, absent=10, error=0, not_judged=0):
        for url in (OURS, OURS, OURS, FOREIGN, FOREIGN, None) * 10:
            ask(nginx, url)


def test_prometheus_gives_the_same_figures(nginx):
    with verdicts_added(nginx, allow=1):
        ask(nginx, OURS)
    status = nginx.await_response(lambda each: each.data["redis"] == "connected", STATUS).data
    samples = metrics(nginx)
    assert samples["redirect_guard_snapshot_version"] == status["version"]
    assert samples["redirect_guard_redis_connected"] == 1
    assert samples["redirect_guard_company"] == status["company"] == 0
    assert 0 <= samples["redirect_guard_snapshot_age_seconds"] < 3600
    for result, count in status["verdicts"].items():
        assert samples[f'redirect_guard_verdicts_total{{result="{result}"}}'] == count


def test_head_gets_the_status_alone(nginx):
    response = nginx.request(STATUS, method="HEAD")
    assert (response.status, response.body) == (200, b"")


def test_access_rules_cover_the_page(nginx):
    assert nginx.request("/private").status == 403
