"""Readiness, enforcing and taking it back, over weeks of feedback that is written as rows."""

import time
from datetime import datetime

import pytest

from stack import Stack
from stack.database import query

pytestmark = pytest.mark.both_databases

ROLLOUT = "/v1/rollout"
TABLES = ["refusals", "organization_traffic", "organizations", "edges", "traffic_hours", "events"]
HOUR = 3_600_000
DAY = 24 * HOUR


class Past:
    """An installation whose edge has reported for 40 days. Ages are in days."""

    def __init__(self, sidecar):
        self.sidecar, self.operator = sidecar, sidecar.operator
        self.now = int(time.time() * 1000)
        for table in TABLES:
            self.sql(f"DELETE FROM {table}")
        self.sql("DELETE FROM settings WHERE name = 'feedback_since'")
        self.sql("INSERT INTO settings VALUES ('feedback_since', ?)", str(self.ago(40)))
        # The edge and its hours are ahead of the clock, so that a slow test never sees it silent.
        self.insert(
            "edges", id="e", name="north", release_name="1", version=1, run="r", sequence=1,
            first_heard_at=self.ago(40), heard_at=self.now + HOUR, stopped=0,
        )
        hours = range(self.ago(40) // HOUR * HOUR, self.now + HOUR, HOUR)
        self.sql(
            "INSERT INTO traffic_hours (hour, allowed, refused, not_judged, refused_unattributed) "
            "VALUES " + ", ".join(f"({hour}, 4, 3, 2, 1)" for hour in hours)
        )

    def sql(self, statement, *parameters):
        return query(self.sidecar.database, statement, *parameters)

    def insert(self, table, **row):
        places = ", ".join("?" * len(row))
        self.sql(f"INSERT INTO {table} ({', '.join(row)}) VALUES ({places})", *row.values())

    def ago(self, days):
        return None if days is None else self.now - int(days * DAY)

    def customer(self, id, *, allowed=1, refused=None, unlisted=None, not_judged=None, age=40):
        self.insert("organizations", id=id, name=id.title(), created_at=self.ago(age),
                    enforcement="report")
        if allowed is not None:
            self.insert(
                "organization_traffic", organization_id=id, allowed=9, refused=2, not_judged=0,
                first_seen_at=self.ago(age), last_allowed_at=self.ago(allowed),
                last_not_judged_at=self.ago(not_judged),
                last_unlisted_refusal_at=self.ago(unlisted),
            )
        for host, days in {"old.example": 29, "shop.example": refused}.items() if refused else ():
            self.insert(
                "refusals", id=f"{id}-{host}", organization_id=id, host=host, field="redirect_url",
                reason="domain_not_verified", origin=f"https://{host}", path="/", enforced=0,
                count=1, first_at=self.ago(days), last_at=self.ago(days),
            )

    def overview(self, days=7):
        return self.operator.get(f"{ROLLOUT}?days={days}").expect(200).data

    def listed(self, filters=""):
        page = self.operator.get(f"{ROLLOUT}/organizations?{filters}").expect(200).data
        return {each["id"]: each for each in page["organizations"]}

    def enforce(self, **fields):
        return self.operator.post(f"{ROLLOUT}/enforce", **fields).expect(200).data

    def revert(self, **fields):
        return self.operator.post(f"{ROLLOUT}/revert", **fields)

    def enforced(self):
        return {id for (id,) in self.sql("SELECT id FROM organizations WHERE enforcement = 'on'")}


@pytest.fixture
def past(sidecar):
    return Past(sidecar)


@pytest.fixture
def mixed(past):
    past.customer("clean")
    past.customer("mended", refused=8)
    past.customer("refused", refused=2, unlisted=5)
    past.customer("flooded", refused=9, unlisted=2)
    past.customer("unjudged", not_judged=2)
    past.customer("young", age=2)
    past.customer("quiet", allowed=8)
    past.customer("unseen", allowed=None)
    return past


def seconds_of(text):
    return datetime.fromisoformat(text).timestamp()


def test_each_organization_in_report_is_listed_with_why(mixed):
    mixed.operator.create_organization("enforced")
    listed = mixed.listed()
    assert {id: (each["state"], each["why"]) for id, each in listed.items()} == {
        "clean": ("ready", None),
        "mended": ("ready", None),
        "refused": ("not_ready", "refused"),
        "flooded": ("not_ready", "refused"),
        "unjudged": ("not_ready", "not_judged"),
        "young": ("not_ready", "unknown"),
        "quiet": ("silent", None),
        "unseen": ("silent", None),
    }
    assert "shop.example" in listed["refused"]["message"]
    assert "no details" in listed["flooded"]["message"]
    assert seconds_of(listed["refused"]["last_refused_at"]) == mixed.ago(2) // 1000
    assert mixed.overview()["counts"] == {"ready": 2, "not_ready": 4, "silent": 2, "enforced": 1}
    assert set(mixed.listed("state=ready&days=8.5")) == {"clean", "quiet"}


def test_pages_of_one_state_pass_over_the_others(mixed):
    ids, filters = [], "state=not_ready&limit=3"
    while filters:
        page = mixed.operator.get(f"{ROLLOUT}/organizations?{filters}").expect(200).data
        ids.append([each["id"] for each in page["organizations"]])
        filters = page["next_cursor"] and f"state=not_ready&limit=3&cursor={page['next_cursor']}"
    assert ids == [["flooded", "refused", "unjudged"], ["young"]]


def test_the_hours_cover_the_window_and_mark_a_loss(past):
    hour = past.ago(0.25) // HOUR * HOUR
    past.sql("UPDATE traffic_hours SET last_loss_at = hour WHERE hour = ?", hour)
    overview = past.overview(0.5)
    assert (overview["days"], len(overview["hours"])) == (0.5, 13)
    (lost,) = (each for each in overview["hours"] if each["unknown"])
    assert seconds_of(lost.pop("hour")) == hour // 1000
    assert lost == dict(allowed=4, refused=3, not_judged=2, refused_unattributed=1, unknown=True)
    assert seconds_of(overview["unknown"]["until"]) == (hour + 12 * HOUR) // 1000


@pytest.mark.parametrize(
    "reason, change",
    [
        ("no_feedback", "DELETE FROM edges"),
        ("no_feedback", "UPDATE edges SET stopped = 1"),
        ("edge_silent", "UPDATE edges SET heard_at = {then}"),
        ("too_new", "UPDATE settings SET value = '{then}' WHERE name = 'feedback_since'"),
        ("feedback_lost", "UPDATE traffic_hours SET last_loss_at = hour WHERE hour < {then}"),
        ("feedback_lost", "DELETE FROM traffic_hours WHERE hour < {then}"),
    ],
)
def test_nobody_is_enforced_while_the_feedback_is_in_doubt(past, reason, change):
    past.customer("clean")
    past.sql(change.format(then=past.ago(0.5)))
    unknown = past.overview()["unknown"]
    assert unknown["reason"] == reason
    assert past.listed()["clean"]["why"] == "unknown"
    assert past.enforce() == {"batch_id": None, "organizations": 0}
    result = past.sidecar.run("rollout enforce")
    assert result.returncode == 1 and unknown["message"] in result.stderr
    assert past.enforced() == set()


def test_enforcing_takes_the_ready_and_is_audited(mixed):
    made = mixed.enforce(days=7)
    assert made["organizations"] == 2 and mixed.enforced() == {"clean", "mended"}
    batch = mixed.overview()["last_batch"]
    assert (batch["id"], batch["organizations"]) == (made["batch_id"], 2)
    assert mixed.now // 1000 <= seconds_of(batch["created_at"]) <= time.time()
    whole, *singly = mixed.operator.get("/v1/events").data["events"]
    assert (whole["action"], whole["subject"]) == ("rollout.enforced", batch["id"])
    assert whole["details"] == {"organizations": 2, "days": 7}
    assert {each["organization_id"] for each in singly} == {"clean", "mended"}
    assert mixed.enforce()["organizations"] == 0


def test_taking_back_touches_only_those_still_in_the_batch(mixed):
    mixed.operator.create_organization("always")
    first = mixed.enforce()
    second = mixed.enforce(days=1.5)
    assert second["organizations"] == 4
    mixed.operator.call("PATCH", "/v1/orgs/clean", {"enforcement": "on"}).expect(200)
    mixed.operator.call("PATCH", "/v1/orgs/mended", {"name": "Renamed"}).expect(200)

    assert mixed.revert(batch_id=first["batch_id"]).data == {**first, "organizations": 1}
    assert mixed.revert(batch_id=first["batch_id"]).code == "BATCH_NOT_FOUND"
    assert mixed.revert().data == second
    assert mixed.enforced() == {"always", "clean"}
    assert mixed.revert().code == "BATCH_NOT_FOUND"
    assert mixed.overview()["last_batch"] is None


def test_bad_input_is_refused_with_its_field(mixed):
    for days in "0", "-1", "31", "nan", "7d", "":
        for path in ROLLOUT, f"{ROLLOUT}/organizations":
            error = mixed.operator.get(f"{path}?days={days}").expect(400).error
            assert error["details"]["field"] == "days"
        result = mixed.sidecar.run("rollout enforce", f"--days={days or ' '}")
        assert result.returncode == 2 and "--days" in result.stderr
    for days in 0, -1, 30.5, "7", True, [7]:
        error = mixed.operator.post(f"{ROLLOUT}/enforce", days=days).expect(400).error
        assert error["details"]["field"] == "days"
    assert mixed.operator.get(f"{ROLLOUT}/organizations?state=on").reason == "unknown_status"
    assert mixed.sidecar.run("rollout list", "on").returncode == 2
    assert mixed.enforced() == set()
    mixed.enforce()
    mixed.revert(batch_id="").expect(400)
    assert mixed.sidecar.run("rollout revert", "").returncode == 2
    assert mixed.enforced() == {"clean", "mended"}


def test_the_command_shows_enforces_and_takes_back(mixed):
    def run(*arguments):
        return mixed.sidecar.run(*arguments, check=True).stdout

    assert run("rollout").split()[:9] == "Ready: 2 Not ready: 4 Silent: 2 Enforced: 0".split()
    assert len(run("rollout list").splitlines()) == 8
    assert run("rollout list", "silent", "--days", "9").split("\t")[:2] == ["unseen", "silent"]
    assert run("rollout enforce", "--dry-run") == "Would enforce 2 organizations.\n"
    assert mixed.enforced() == set()
    undo = run("rollout enforce").split()[-1]
    assert mixed.enforced() == {"clean", "mended"}
    assert undo in run("rollout")
    assert "2 organizations" in run("rollout revert", undo)
    assert mixed.enforced() == set()
    assert mixed.sidecar.run("rollout revert").returncode == 2


def test_a_name_or_a_host_cannot_drive_the_terminal(past):
    past.customer("hostile", refused=1)
    past.sql("UPDATE organizations SET name = ?", "a\x1b[2J\tb")
    past.sql("UPDATE refusals SET host = host || ?", "\n\x1b[H")
    (line,) = past.sidecar.run("rollout list", check=True).stdout.splitlines()
    assert "\x1b" not in line and line.count("\t") == 3


def test_a_hundred_thousand_are_enforced_and_taken_back(databases):
    with Stack(databases) as own:
        past = Past(own.sidecar())
        past.sql(
            "WITH RECURSIVE numbers (n) AS (SELECT 100000 UNION ALL SELECT n + 1 FROM numbers "
            "WHERE n < 200000) INSERT INTO organizations (id, name, created_at, enforcement) "
            "SELECT 'org_' || n, 'Name', 0, 'report' FROM numbers"
        )
        past.sql(
            "INSERT INTO organization_traffic (organization_id, allowed, refused, not_judged, "
            "first_seen_at, last_allowed_at) SELECT id, 1, 0, 0, 0, ? FROM organizations "
            "WHERE id <> 'org_200000'",
            past.now,
        )
        assert list(past.listed("state=silent")) == ["org_200000"]
        assert past.enforce()["organizations"] == len(past.enforced()) == 100_000
        assert past.revert().expect(200).data["organizations"] == 100_000
        assert past.enforced() == set()
