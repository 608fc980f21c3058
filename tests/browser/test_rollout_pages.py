"""The operator's way from report to enforced, with a real edge and a week of history."""

import time

import pytest
from selenium.webdriver import Keys

from furnishing import LONG
from stack import wait_until
from stack.database import query
from tenant import Tenant, guarded_edge
from visitor import starting

HOUR_MS = 3_600_000
FOREIGN = "https://shop.example.org/done"
ENFORCE = "Enforce all who are ready"


@pytest.fixture
def sidecar(stack):
    """Of one test alone, since every test's traffic and edges count for all organizations."""
    return stack.sidecar()


@pytest.fixture
def acme(stack, sidecar):
    tenant = Tenant(sidecar, stack.dns)
    tenant.enforce("report")
    tenant.prove()
    return tenant


@pytest.fixture
def operator(visitor, acme):
    visitor.sign_in_as_operator(acme)
    return visitor


def add_history(sidecar, hours, lost):
    """As if feedback had run for so many hours, with a loss `lost` hours ago."""
    now = int(time.time() * 1000) // HOUR_MS * HOUR_MS
    start = now - hours * HOUR_MS
    rows = [
        f"({now - ago * HOUR_MS}, 90, 10, 0, 0, {now - ago * HOUR_MS if ago == lost else 'NULL'})"
        for ago in range(1, hours + 1)
    ]
    for statement in (
        f"INSERT OR REPLACE INTO traffic_hours VALUES {', '.join(rows)}",
        f"UPDATE settings SET value = '{start}' WHERE name = 'feedback_since'",
        f"UPDATE organizations SET created_at = {start}",
    ):
        query(sidecar.database, statement)


def choose_days(operator, days):
    operator.fill("Days to look back", days, "spinbutton")
    operator.type(Keys.ENTER)
    operator.sees(f"in the last {days} day")
    operator.settle()


def test_the_operator_enforces_who_is_ready_and_takes_it_back(operator, acme, stack, inspect):
    def edge_answers(status, tenant, url):
        headers = {"X-Organization": tenant.id}
        nginx.await_status(status, "/", json={"redirect_url": url}, headers=headers)

    def counts():
        return [operator.fact(each) for each in ("Ready", "Not ready", "Silent", "Enforced")]

    sidecar = acme.sidecar
    refused, silent = Tenant(sidecar, acme.dns, "Globex"), Tenant(sidecar, acme.dns, LONG)
    refused.enforce("report")
    silent.enforce("report")
    operator.go("Roll-out")
    operator.sees("No edge sends feedback yet", "redirect_guard_feedback on;")
    assert ENFORCE not in operator.names("button", enabled=True)

    nginx = guarded_edge(stack, feedback=True)
    acme.await_edge()
    edge_answers(200, acme, f"https://{acme.domain}/")
    edge_answers(200, refused, FOREIGN)
    wait_until(lambda: acme.read("/v1/rollout")["counts"]["not_ready"] == 2, "the traffic")
    operator.press("Refresh")
    operator.sees("Feedback has not run for that long")

    add_history(sidecar, 200, lost=100)
    operator.press("Refresh")
    operator.sees("Some feedback was lost", "Unknown: 1 of 169 hours")
    assert counts() == ["0", "2", "1", "0"]
    [chart] = operator.names("image", starting("16,"))
    assert "refused" in chart
    hatched = "return document.querySelectorAll('.plot rect[fill^=url]').length"
    assert operator.run(hatched) == 2
    operator.press("Show as a table", "DisclosureTriangle")
    assert sum(row.endswith(" 2,400 240 0 1") for row in operator.rows("Traffic")) == 1
    inspect("a loss")

    choose_days(operator, "2.5")
    assert (counts(), operator.run(hatched)) == (["1", "1", "1", "0"], 0)
    operator.sees_rows("Ready", [acme.id])
    operator.sees_rows("Silent", [silent.id])
    operator.sees_rows("Not ready", ["Globex", "shop.example.org"])
    operator.press(starting("See refusals Globex"))
    operator.await_page("Refusals")
    operator.sees("Never added", "shop.example.org/done")
    operator.go("Roll-out")
    assert operator.value("Days to look back", "spinbutton") == "2.5"

    operator.press(ENFORCE)
    operator.find("dialog", "Enforce 1 organization?")
    assert acme.read("/v1/auth/orgs")["enforcement"] == "report"
    operator.press("Enforce")
    operator.sees("The last batch enforced 1 organization")
    assert counts() == ["0", "1", "1", "1"]
    edge_answers(400, acme, FOREIGN)
    edge_answers(200, refused, FOREIGN)
    inspect("a batch")

    operator.press("Take it back")
    operator.press("Put back in report")
    operator.sees("1 organization back in report")
    edge_answers(200, acme, FOREIGN)


def test_a_silent_edge_holds_everyone_back_until_it_is_forgotten(operator, acme, stack, inspect):
    guarded_edge(stack, feedback=True)
    acme.await_edge()
    query(
        acme.sidecar.database,
        "INSERT INTO edges (id, name, release_name, version, run, sequence, first_heard_at, "
        "heard_at, stopped) SELECT 'gone', 'edge-2', release_name, 1, run, 1, 1, "
        "heard_at - 600000, 0 FROM edges",
    )
    operator.go("Roll-out")
    operator.sees("An edge is silent")
    operator.go("See edges", "Edges")
    operator.sees("Live", "Silent", "Up to date", "behind")
    inspect("edges")
    assert operator.names("button", starting("Forget")) == ["Forget edge-2, gone"]
    operator.press("Forget edge-2, gone")
    operator.sees("counts as lost")
    operator.press("Forget edge")
    operator.sees_rows("Edges", ["Live"])


def test_the_operator_edits_an_organization_and_finds_it_by_domain(operator, acme):
    operator.go("Organizations")
    operator.sees_rows("Organizations", ["Acme", "Report"])
    operator.press("Edit Acme")
    operator.fill("Name", "Acme Ltd")
    acme.enforce("on")
    operator.press("Save organization")
    operator.sees_rows("Organizations", ["Acme Ltd", "Enforced"])
    operator.press("Edit Acme Ltd")
    operator.choose(starting("Report"))
    operator.press("Save organization")
    operator.sees_rows("Organizations", ["Acme Ltd", "Report"])

    Tenant(acme.sidecar, acme.dns, "Globex").prove()
    operator.go("Find a domain")
    operator.fill("Search all domains", f"https://app.{acme.domain}/cb", "searchbox")
    operator.sees_rows("Domains", [acme.domain, "Verified", "Acme Ltd"])
    operator.press(starting("Open "))
    operator.await_page(acme.domain)
