"""Webhooks, as a receiver sees them."""

import socket
import time
from email.utils import formatdate

import pytest

from stack import wait_until
from stack.admin import DOMAINS
from stack.database import query
from stack.ports import LOOPBACK
from stack.webhooks import WEBHOOKS

pytestmark = pytest.mark.both_databases


@pytest.fixture
def sidecar(stack):
    return stack.sidecar()


@pytest.fixture
def owner(sidecar):
    return sidecar.operator.create_organization("org_acme")


@pytest.fixture
def receiver(stack, sidecar):
    receiver = stack.webhook_receiver()
    receiver.subscribe(sidecar.operator)
    return receiver


@pytest.fixture
def silent_server(stack, sidecar):
    """An endpoint that takes connections and never answers."""
    with socket.create_server((LOOPBACK, stack.reserve_port())) as server:
        server.settimeout(60)
        url = f"http://{LOOPBACK}:{server.getsockname()[1]}/"
        sidecar.operator.post(WEBHOOKS, url=url).expect(201)
        yield server


def pending(sidecar):
    return [each["pending"] for each in sidecar.operator.get(WEBHOOKS).data["webhooks"]]


def test_each_change_to_a_domain_arrives_signed_and_with_its_cause(stack, owner, receiver):
    domain = f"{DOMAINS}/{owner.prove('acme.co', stack.dns)}"
    shown = owner.call("PATCH", domain, {"patterns_required": True}).expect(200).data
    owner.delete(domain).expect(200)

    payloads = receiver.await_payloads(3)
    assert [(each["type"], each["data"]["cause"]) for each in payloads] == [
        ("organizationDomain.created", "verified"),
        ("organizationDomain.updated", "settings_changed"),
        ("organizationDomain.deleted", "removed"),
    ]
    assert payloads[1]["data"].items() >= {**shown, "organization_id": "org_acme"}.items()
    assert [attempt.verified for attempt in receiver.attempts] == [True] * 3


def test_deleting_an_organization_tells_of_each_of_its_domains(stack, owner, receiver):
    for name in ("acme.co", "acme.org"):
        owner.prove(name, stack.dns)
    owner.delete("/v1/orgs/org_acme").expect(200)
    assert [
        (each["type"], each["data"]["apex_domain"], each["data"]["cause"])
        for each in receiver.await_payloads(4)[2:]
    ] == [
        ("organizationDomain.deleted", name, "organization_deleted")
        for name in ("acme.co", "acme.org")
    ]


def test_a_backlog_of_several_batches_is_delivered_whole(sidecar, receiver):
    rows = "".join(f"org_a,site{number}.com\n" for number in range(120))
    (sidecar.folder / "in.csv").write_text("organization_id,domain\n" + rows)
    sidecar.run("import", "in.csv", check=True)
    sidecar.operator.delete("/v1/orgs/org_a").expect(200)
    assert len({each["data"]["apex_domain"] for each in receiver.await_payloads(120)}) == 120


@pytest.mark.parametrize("restart", [False, True])
def test_a_receiver_that_was_down_gets_what_it_missed(stack, sidecar, owner, receiver, restart):
    receiver.stop()
    owner.prove("acme.co", stack.dns)
    wait_until(lambda: "a delivery failed" in sidecar.log)
    assert pending(sidecar) == [1]
    if restart:
        sidecar.stop()
        sidecar.start()
    receiver.start()
    assert receiver.await_payloads(1)[0]["data"]["apex_domain"] == "acme.co"
    wait_until(lambda: pending(sidecar) == [0])


@pytest.mark.parametrize("status", [307, 400, 500, 503])
def test_any_answer_but_2xx_or_410_is_retried_with_the_same_id(stack, owner, receiver, status):
    elsewhere = stack.webhook_receiver()
    receiver.status, receiver.headers = status, {"Location": elsewhere.url}
    owner.prove("acme.co", stack.dns)
    wait_until(lambda: receiver.attempts)
    receiver.status = 200
    receiver.await_payloads(1)

    first, *_, last = receiver.attempts
    assert (first.status, first.id, first.payload) == (status, last.id, last.payload)
    assert elsewhere.attempts == []


def test_410_disables_that_endpoint_alone(stack, sidecar, owner, receiver):
    other = stack.webhook_receiver()
    other.subscribe(sidecar.operator)
    receiver.status = 410
    owner.prove("acme.co", stack.dns)
    wait_until(lambda: "answered 410, and is disabled" in sidecar.log)
    event = sidecar.operator.get("/v1/events").data["events"][0]
    assert event["action"] == "webhook.disabled"
    assert event["details"] == {"url": receiver.url, "dropped": 1}

    owner.prove("acme.org", stack.dns)
    other.await_payloads(2)
    gone, live = sidecar.operator.get(WEBHOOKS).data["webhooks"]
    assert gone["disabled_at"] and live["disabled_at"] is None
    assert (gone["pending"], len(receiver.attempts)) == (0, 1)


@pytest.mark.parametrize("status, form", [(429, "seconds"), (503, "date")])
def test_retry_after_holds_back_every_webhook_even_across_a_restart(
    stack, sidecar, owner, receiver, status, form
):
    until = int(time.time()) + 4
    receiver.status = status
    receiver.headers = {"Retry-After": formatdate(until, usegmt=True) if form == "date" else "4"}
    owner.prove("acme.co", stack.dns)
    wait_until(lambda: "a delivery failed" in sidecar.log)
    receiver.status = 200
    sidecar.stop()
    sidecar.start()
    owner.prove("acme.org", stack.dns)
    receiver.await_payloads(2)
    assert min(attempt.time for attempt in receiver.attempts[1:]) >= until


@pytest.mark.parametrize("asked", ["31536000", "Fri, 31 Dec 2100 23:59:59 GMT"])
def test_retry_after_is_obeyed_for_an_hour_at_most(stack, sidecar, owner, receiver, asked):
    receiver.status, receiver.headers = 429, {"Retry-After": asked}
    owner.prove("acme.co", stack.dns)
    sql = "SELECT paused_until FROM webhook_endpoints"
    until = wait_until(lambda: query(sidecar.settings["database"], sql)[0][0]) / 1000
    assert receiver.attempts[0].time + 3599 < until <= time.time() + 3600


@pytest.mark.parametrize("asked", ["soon", "-5", "Sun, 06 Nov 1994 08:49:37 GMT"])
def test_a_retry_after_that_is_past_or_malformed_is_ignored(stack, owner, receiver, asked):
    receiver.status, receiver.headers = 429, {"Retry-After": asked}
    owner.prove("acme.co", stack.dns)
    wait_until(lambda: receiver.attempts)
    receiver.status = 200
    receiver.await_payloads(1)


def test_a_response_is_not_read_past_its_limit(stack, sidecar, owner, receiver):
    receiver.headers, receiver.body = {"Content-Length": 10**12}, b"x" * 200_000
    owner.prove("acme.co", stack.dns)
    wait_until(lambda: pending(sidecar) == [0])
    assert len(receiver.attempts) == 1


def test_an_endpoint_that_hangs_holds_up_neither_another_nor_a_stop(
    stack, sidecar, owner, silent_server, receiver
):
    owner.prove("acme.co", stack.dns)
    with silent_server.accept()[0]:
        owner.prove("acme.org", stack.dns)
        receiver.await_payloads(2)
        sidecar.stop()
    assert "a delivery failed" not in sidecar.log
    sidecar.start()
    assert pending(sidecar)[0] == 2


def test_two_sidecars_on_one_database_send_each_webhook_once(stack, sidecar, owner, receiver):
    stack.sidecar({key: sidecar.settings[key] for key in ("database", "state_dir")})
    for number in range(10):
        owner.prove(f"site{number}.com", stack.dns)
    wait_until(lambda: pending(sidecar) == [0])
    assert len(receiver.attempts) == 10


def test_the_secret_is_shown_once(sidecar, receiver):
    assert receiver.secret.startswith("whsec_")
    (listed,) = sidecar.operator.get(WEBHOOKS).data["webhooks"]
    state = {"pending", "oldest_pending_at", "failing", "paused_until", "disabled_at"}
    assert set(listed) == {"id", "url", "created_at", *state}
    assert receiver.secret not in str(sidecar.operator.get("/v1/events").data) + sidecar.log


def test_deleting_an_endpoint_drops_its_backlog(stack, sidecar, owner):
    def backlog():
        return sidecar.operator.get("/metrics").body.decode().splitlines()

    endpoint = f"{WEBHOOKS}/{stack.webhook_receiver(start=False).subscribe(sidecar.operator)}"
    owner.prove("acme.co", stack.dns)
    wait_until(lambda: "redirect_guard_sidecar_outbox_messages 1" in backlog())
    sidecar.operator.delete(endpoint).expect(200)
    wait_until(lambda: "redirect_guard_sidecar_outbox_messages 0" in backlog())
    assert sidecar.operator.delete(endpoint).expect(404).error["code"] == "WEBHOOK_NOT_FOUND"


def test_an_endpoint_is_a_plain_http_url_and_their_number_is_limited(stack, sidecar):
    address = f"{LOOPBACK}:{stack.reserve_port()}"
    for url, reason in {
        f"ftp://{address}/": "invalid_url",
        address: "invalid_url",
        f"http://{address}/\r\nX: y": "invalid_url",
        f"http://{address}/\0": "invalid_url",
        f"http://user:password@{address}/": "credentials_in_url",
        f"http://{address}/{'x' * 2048}": "too_long",
    }.items():
        refusal = sidecar.operator.post(WEBHOOKS, url=url).expect(400)
        assert refusal.error["details"]["reason"] == reason
    statuses = [sidecar.operator.post(WEBHOOKS, url=f"http://{address}/").status for _ in range(33)]
    assert statuses == [201] * 32 + [409]
