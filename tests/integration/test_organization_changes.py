"""PATCH /v1/orgs/{org}."""

import pytest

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
