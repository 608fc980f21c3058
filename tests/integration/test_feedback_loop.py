"""Real edges and two sidecars: from a request to its refusal's fix, and from a write to its use."""

import pytest

from edge import PROXY, ask, start_edge, variable
from stack import request, wait_until
from stack.database import query

pytestmark = pytest.mark.both_databases

BY_KEY = f"location / {{ redirect_guard on; redirect_guard_key $http_authorization; {PROXY} }}"


def states(sidecar):
    return sorted(each["state"] for each in sidecar.operator.get("/v1/edges").data["edges"])


@pytest.fixture(scope="module")
def second(module_stack, sidecar):
    return module_stack.sidecar(sidecar.shared_settings)


@pytest.fixture(scope="module")
def edges(module_stack, sidecar, second):
    edges = [start_edge(module_stack, BY_KEY, feedback=True) for _ in range(2)]
    wait_until(lambda: states(sidecar) == ["live", "live"], "both edges to report")
    return edges


def write_and_wait(caller, target, **body):
    headers = caller.headers | {"Prefer": "wait=30"}
    answer = request(caller.port, target, json=body, headers=headers).expect(201)
    assert answer.headers["Redirect-Guard-Edges"] == "outcome=reached, current=2, live=2, silent=0"
    return answer.data


def new_key(owner):
    key = write_and_wait(owner, f"/v1/orgs/{owner.organization}/keys")["key"]
    return {"Authorization": f"Bearer {key}"}


def refusals(owner):
    return owner.get("/v1/auth/orgs/refusals").expect(200).data["refusals"]


def await_totals(sidecar, owner, allowed, refused):
    sql = "SELECT allowed, refused FROM organization_traffic WHERE organization_id = ?"
    wait_until(
        lambda: query(sidecar.database, sql, owner.organization) == [(allowed, refused)],
        f"{allowed} allowed and {refused} refused requests",
    )


def test_a_key_that_was_waited_for_works_at_once_on_every_edge(edges, second, owner):
    for caller in [owner, second.operator.acting_for(owner.organization)] * 5:
        key = new_key(caller)
        for edge in edges * 3:
            answer = ask(edge, "https://a.com/", headers=key)
            assert variable(answer, "org_id") == owner.organization


def test_a_refusal_is_listed_without_its_secrets_and_its_fix_mends_it(edges, sidecar, dns, owner):
    owner.prove("acme.co", dns)
    owner.add_pattern("https://acme.co/known").expect(201)
    key = new_key(owner)
    url = "https://shop.acme.co:8443/cb?token=secret#secret"
    for edge in edges:
        ask(edge, url, headers=key).expect(400)
    ask(edges[0], "https://secret:secret@acme.co/known", headers=key).expect(400)
    await_totals(sidecar, owner, 0, 3)

    rows = {row["cause"]: row for row in refusals(owner)}
    assert set(rows) == {"no_pattern", "bad_request"} and "secret" not in str(rows)
    row = rows["no_pattern"]
    seen = [row[name] for name in ("host", "path", "field", "count", "enforced")]
    assert seen == ["shop.acme.co", "/cb", "redirect_url", 2, True]
    write_and_wait(owner, "/v1/auth/orgs/redirect-uris", pattern=row["fix"]["pattern"])
    for edge in edges:
        ask(edge, url, headers=key).expect(200)
    assert {row["cause"] for row in refusals(owner)} == {"mended", "bad_request"}


def test_a_flood_is_counted_whole_and_hides_no_other_organization(edges, sidecar, owner):
    quiet = sidecar.operator.create_organization()
    loud_key, quiet_key = new_key(owner), new_key(quiet)
    for number in range(400):
        ask(edges[0], f"https://{number}.flood.com/{'é' * 200}", headers=loud_key).expect(400)
    ask(edges[0], "https://quiet.com/", headers=quiet_key).expect(400)
    await_totals(sidecar, owner, 0, 400)
    await_totals(sidecar, quiet, 0, 1)
    assert 0 < len(refusals(owner)) <= 100
    assert [row["host"] for row in refusals(quiet)] == ["quiet.com"]


def test_a_reload_and_a_restart_lose_nothing_but_a_kill_is_a_loss(edges, sidecar, dns, owner):
    owner.prove("steady.com", dns)
    key, edge = new_key(owner), edges[0]
    losses = "SELECT hour FROM traffic_hours WHERE last_loss_at > 0"
    ask(edge, "https://steady.com/", headers=key).expect(200)
    edge.reload()
    ask(edge, "https://steady.com/", headers=key).expect(200)
    edge.stop()
    wait_until(lambda: states(sidecar) == ["live", "stopped"], "the edge's last report")
    await_totals(sidecar, owner, 2, 0)
    edge.start()
    wait_until(lambda: states(sidecar) == ["live", "live"], "the same edge to return")
    assert query(sidecar.database, losses) == []
    edge.kill()
    edge.start()
    wait_until(lambda: query(sidecar.database, losses), "the loss")
