"""The audit log's filters, against a plain search of the same events."""

import itertools
import random
from datetime import datetime, timedelta, timezone
from urllib.parse import urlencode

import pytest

from stack import Admin
from stack.database import cursor_in

pytestmark = pytest.mark.both_databases

OWN, WHOLE = "/v1/auth/orgs/events", "/v1/events"
START = datetime(2025, 3, 1, tzinfo=timezone.utc)
ACTIONS = ["domain.created", "domain.updated", "domains.other", "key.created", "key.deleted"]


def hour(number):
    return START + timedelta(hours=number)


@pytest.fixture(scope="module")
def log(sidecar):
    """Ten days of events, newest first. Each ID was made a while after the event's time."""
    chance = random.Random(15)
    events = [
        {
            "id": f"evt_{int(hour(number + 2).timestamp()) * 10**6:014x}{0:012x}",
            "reader": chance.choice(["org_a", "org_b"]),
            "actor": chance.choice(["operator", "recheck", "mem_1"]),
            "action": chance.choice(ACTIONS),
            "subject": chance.choice(["dom_1", "dom_2"]),
            "time": hour(number),
        }
        for number in range(240)
    ]
    sidecar.operator.create_organization("org_a")
    rows = ", ".join(
        "('{id}', '{reader}', '{reader}', '{actor}', '{action}', '{subject}', '{{}}', {0})".format(
            int(each["time"].timestamp()) * 1000, **each
        )
        for each in events
    )
    with cursor_in(sidecar.settings["database"]) as cursor:
        cursor.execute("DELETE FROM events")
        cursor.execute(f"INSERT INTO events VALUES {rows}")
    return events[::-1]


def every_page(caller, path, **filters):
    ids, cursor = [], ""
    while cursor is not None:
        query = urlencode({**filters, "limit": 25, "cursor": cursor})
        data = caller.get(f"{path}?{query}").expect(200).data
        ids += [each["id"] for each in data["events"]]
        cursor = data["next_cursor"]
    return ids


def test_each_combination_finds_what_a_plain_search_does(sidecar, log):
    caller = sidecar.operator.acting_for("org_a")
    for path, action, actor, subject, (since, until) in itertools.product(
        (OWN, WHOLE),
        ("", "domain", "key.", "key.deleted"),
        ("", "recheck", "mem_1"),
        ("", "dom_1"),
        ((-1, 300), (50, 150)),
    ):
        expected = [
            each["id"]
            for each in log
            if (path == WHOLE or each["reader"] == "org_a")
            and action.rstrip(".") in ("", each["action"], each["action"].split(".")[0])
            and actor in ("", each["actor"])
            and subject in ("", each["subject"])
            and hour(since) <= each["time"] < hour(until)
        ]
        times = {"since": hour(since).isoformat(), "until": hour(until).isoformat()}
        filters = {"action": action, "actor": actor, "subject": subject, **times}
        assert every_page(caller, path, **filters) == expected, (path, filters)


def test_the_farthest_times_leave_nothing_out(sidecar, log):
    times = {"since": "1970-01-01T00:00:00Z", "until": "9999-12-31T00:00:00Z"}
    assert every_page(sidecar.operator, WHOLE, **times) == every_page(sidecar.operator, WHOLE)


@pytest.mark.parametrize("action", ["dom", "domain.creat", "%", "domain._reated", "' OR ''='"])
def test_an_action_has_no_wildcards(sidecar, log, action):
    assert every_page(sidecar.operator, WHOLE, action=action) == []


def test_a_members_address_stands_for_their_id(sidecar, log):
    acme = sidecar.operator.create_organization()
    ada = acme.post(f"/v1/orgs/{acme.organization}/members", email="ada@acme.co", role="owner").data
    owner = Admin(sidecar.port, ada["token"])
    owner.start_challenge("acme.co").expect(201)
    (newest,) = acme.get(f"{OWN}?limit=1").data["events"]
    assert every_page(owner, OWN, actor="Ada@Acme.co") == [newest["id"]]
    assert every_page(owner, OWN, actor="bob@acme.co") == []


@pytest.mark.parametrize(
    "query, field",
    [
        ("since=yesterday", "since"),
        ("until=2025-02-30T00:00:00Z", "until"),
        ("since=2025-03-02T00:00:00Z&until=2025-03-01T00:00:00Z", "until"),
        ("subject=%00", "subject"),
        ("action=%ff", "action"),
        ("actor=ada@acme.co", "actor"),
    ],
)
def test_a_bad_filter_is_named(sidecar, query, field):
    response = sidecar.operator.get(f"{WHOLE}?{query}").expect(400)
    assert response.code == "INVALID_PARAMETER"
    assert response.json["error"]["details"]["field"] == field
