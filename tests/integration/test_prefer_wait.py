"""The list of edges, and writes that wait for them."""

import time
from concurrent.futures import ThreadPoolExecutor, as_completed

import pytest

from stack import Admin, request, wait_until
from stack.database import query
from stack.feedback import ScriptedEdge, feedback_key

pytestmark = pytest.mark.both_databases


@pytest.fixture(scope="module")
def key(sidecar):
    return feedback_key(sidecar)


@pytest.fixture
def add_edge(module_stack, sidecar, key):
    client = module_stack.redis.client()
    wait_until(lambda: client.xlen(key) == 0, "an empty stream")
    query(sidecar.database, "DELETE FROM edges")

    def add(id, **fields):
        edge = ScriptedEdge(client, sidecar, id, key)
        edge.report(**fields)
        return edge

    return add


def version(caller):
    return caller.get("/v1/snapshot").data["version"]


def write(caller, prefer, target=None, method="POST"):
    target = target or f"/v1/orgs/{caller.organization}/keys"
    return request(caller.port, target, method=method, headers=caller.headers | {"Prefer": prefer})


def told(response):
    return response.headers["Preference-Applied"], response.headers["Redirect-Guard-Edges"]


def test_edges_show_their_state_and_lag(sidecar, owner, add_edge):
    owner.create_key()
    add_edge("current", version=version(owner))
    add_edge("ended", version=version(owner), last=True)
    add_edge("mute")
    query(sidecar.database, "UPDATE edges SET heard_at = heard_at - 60000 WHERE id = 'mute'")
    long_ago = int((time.time() - 100) * 1e6)
    query(sidecar.database, "INSERT INTO changes VALUES (?, 'nothing', '')", long_ago)
    edges = owner.get("/v1/edges").data["edges"]
    assert [(each["name"], each["state"], each["lag_seconds"] >= 100) for each in edges] == [
        ("current.internal", "live", False),
        ("ended.internal", "stopped", False),
        ("mute.internal", "silent", True),
    ]
    assert told(write(owner, "wait=0"))[1] == "outcome=timeout, current=0, live=1, silent=1"
    owner.delete("/v1/edges/mute").expect(200)
    assert owner.delete("/v1/edges/mute").code == "EDGE_NOT_FOUND"


@pytest.mark.parametrize(
    "prefer, applied",
    [
        ("wait=5", "wait=5"),
        ('respond-async, WAIT = "7"; x=y', "wait=7"),
        ('x="a\\",wait=1", wait=2, wait=3', "wait=2"),
        ("wait=" + "9" * 30, "wait=30"),
        *((bad, None) for bad in ("wait", "wait=", "wait=-1", "wait=1.5", "await=1", '"\\', ",;=")),
    ],
)
def test_the_header_is_read_as_the_standard_has_it(owner, add_edge, prefer, applied):
    outcome = applied and "outcome=no_feedback, current=0, live=0, silent=0"
    assert told(write(owner, prefer).expect(201)) == (applied, outcome)


def test_reads_and_failures_do_not_wait(owner, add_edge):
    add_edge("behind")
    assert told(write(owner, "wait=30", method="GET").expect(200)) == (None, None)
    assert told(write(owner, "wait=30", "/v1/orgs").expect(400)) == (None, None)


def test_a_write_waits_for_the_last_edge_on_either_sidecar(module_stack, sidecar, owner, add_edge):
    second = module_stack.sidecar(sidecar.shared_settings)
    quick, slow = add_edge("quick"), add_edge("slow")
    for caller in owner, second.operator.acting_for(owner.organization):
        with ThreadPoolExecutor() as pool:
            before = version(owner)
            answer = pool.submit(write, caller, "wait=30")
            wait_until(lambda: version(owner) > before, "the write")
            quick.version = version(owner)
            quick.report()
            slow.report()
            assert not answer.done()
            slow.send(version=quick.version)
            assert told(answer.result())[1] == "outcome=reached, current=2, live=2, silent=0"
    second.stop()


def test_a_write_stands_when_the_wait_runs_out(owner, add_edge):
    add_edge("behind")
    add_edge("ahead", version=2**52)
    answer = write(owner, "wait=1").expect(201)
    assert told(answer) == ("wait=1", "outcome=timeout, current=1, live=2, silent=0")
    metrics = request(owner.port, "/metrics").body.decode()
    assert 'redirect_guard_sidecar_edge_waits_total{outcome="timeout"}' in metrics


def test_an_organization_has_few_waiters_and_stopping_answers_them(sidecar, owner, add_edge):
    members = f"/v1/orgs/{owner.organization}/members"
    member = Admin(sidecar.port, owner.post(members, email="a@b.co", role="owner").data["token"])
    add_edge("behind")
    with ThreadPoolExecutor(17) as pool:
        arguments = member, "wait=30", "/v1/auth/orgs/profile", "PUT"
        answers = as_completed([pool.submit(write, *arguments) for _ in range(17)])
        applied, outcome = told(next(answers).result().expect(200))
        assert applied is None and outcome.startswith("outcome=busy")
        assert told(write(owner, "wait=0"))[1].startswith("outcome=timeout")
        sidecar.restart()
        assert all(told(each.result())[1].startswith("outcome=timeout") for each in answers)
