"""PATCH /v1/orgs/{org}, and the way of `enforcement` to the edge."""

import pytest

from edge import FOREIGN, GUARDED, NOT_VERIFIED, ask, await_outcome, outcome, start_edge
from stack.redis_server import RedisServer

pytestmark = pytest.mark.both_databases


def change(owner, **fields):
    return owner.call("PATCH", f"/v1/orgs/{owner.organization}", fields)


def stored(owner):
    organization = owner.get(f"/v1/orgs/{owner.organization}").expect(200).data
    return organization["name"], organization["enforcement"]


def test_only_what_is_given_changes(owner):
    assert stored(owner) == ("Acme", "on")
    assert change(owner, enforcement="report").expect(200).data["enforcement"] == "report"
    assert stored(owner) == ("Acme", "report")
    change(owner, name=" O'Neil; -- ☃ ", enforcement=None).expect(200)
    change(owner).expect(200)
    assert stored(owner) == ("O'Neil; -- ☃", "report")


def test_a_value_that_stays_the_same_is_not_in_the_audit_log(owner):
    change(owner, name="Acme", enforcement="on").expect(200)
    events = owner.get("/v1/auth/orgs/events").data["events"]
    assert [each["action"] for each in events] == ["organization.created"]


@pytest.mark.parametrize(
    "field, value, reason",
    [
        ("enforcement", "off", "unknown_mode"),
        ("enforcement", "Report", "unknown_mode"),
        ("enforcement", "", "unknown_mode"),
        ("enforcement", False, "wrong_type"),
        ("enforcement", 0, "wrong_type"),
        ("name", " ", "empty"),
        ("name", "a\nb", "control_character"),
        ("name", "x" * 5000, "too_long"),
        ("id", "org_other", "unknown_field"),
    ],
    ids=lambda each: str(each)[:20],
)
def test_a_bad_field_changes_neither(owner, field, value, reason):
    response = change(owner, **{"name": "New", "enforcement": "report", field: value}).expect(400)
    assert (response.error["details"]["field"], response.reason) == (field, reason)
    assert stored(owner) == ("Acme", "on")


def test_an_unknown_organization_is_not_made(sidecar):
    nobody = sidecar.operator.acting_for("org_none")
    assert change(nobody, name="A").code == "ORGANIZATION_NOT_FOUND"


@pytest.mark.parametrize("granted", [False, True], ids=["alone", "with a grant"])
def test_enforcement_reaches_the_edge_in_a_whole_snapshot_and_in_updates(stack, granted):
    tool = "https://tool.example.net/done"
    sidecar = stack.sidecar()
    acme = sidecar.operator.create_organization("org_acme")
    change(acme, enforcement="report").expect(200)
    grant = acme.grant(tool).expect(201).data if granted else None
    # Only a whole snapshot can fill a new Redis.
    sidecar.stop()
    sidecar.settings["redis"] = stack.add(RedisServer).url
    sidecar.start()
    nginx = start_edge(stack, GUARDED, redis_url=sidecar.settings["redis"])

    def await_mode(refusal):
        await_outcome(nginx, FOREIGN, refusal)
        assert outcome(ask(nginx, tool)) == ("allow" if granted else refusal)

    await_mode("deny")
    change(acme, enforcement="on").expect(200)
    await_mode(NOT_VERIFIED)
    change(acme, enforcement="report").expect(200)
    await_mode("deny")
    if grant:
        acme.delete(f"/v1/grants/{grant['id']}").expect(200)
        await_outcome(nginx, tool, "deny")
    acme.delete("/v1/orgs/org_acme").expect(200)
    await_outcome(nginx, FOREIGN, NOT_VERIFIED)
