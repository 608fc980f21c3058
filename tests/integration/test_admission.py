"""What the sidecar asks of a request before it works for it: a token first, then a rate."""

import time
from dataclasses import replace
from email.utils import parsedate_to_datetime

import pytest

from edge import Wire
from stack import request
from stack.admin import CHECKS, DOMAINS
from stack.console import SESSION, secret_of, sign_in, try_sign_in

MIB = 2**20
HEALTH = b"GET /healthz HTTP/1.1\r\n\r\n"
BODY = b'{"name": "Acme"}'
CHUNKED = "Transfer-Encoding: chunked"
EXPECT = "Expect: 100-continue"


def head(target, *lines):
    return "\r\n".join([f"POST {target} HTTP/1.1", *lines, "", ""]).encode()


def bearer(token):
    return f"Authorization: Bearer {token}"


def add_member(owner, email):
    path = f"/v1/orgs/{owner.organization}/members"
    member = owner.post(path, email=email, role="member").expect(201).data
    return replace(owner, token=member["token"]), f"{path}/{member['id']}"


def test_a_stranger_is_refused_before_the_body_and_keeps_the_connection(sidecar):
    with Wire(sidecar) as wire:
        wire.send(head("/v1/orgs", bearer("wrong"), f"Content-Length: {len(HEALTH) * 9999}"))
        assert wire.response().code == "UNAUTHORIZED"
        # Requests inside the refused body are not answered.
        wire.send(HEALTH * 9999 + b"GET /nothing HTTP/1.1\r\n\r\n")
        assert wire.response().status == 404


@pytest.mark.parametrize("lines", [[CHUNKED], [EXPECT, "Content-Length: 9"]])
def test_a_refused_body_that_cannot_be_skipped_ends_the_connection(sidecar, lines):
    with Wire(sidecar) as wire:
        wire.send(head("/v1/orgs", *lines))
        answer = wire.makefile("rb").read()
    assert answer.startswith(b"HTTP/1.1 401 ") and b"Connection: close" in answer


@pytest.mark.parametrize("framing", [CHUNKED, f"Content-Length: {2 * MIB}"])
def test_a_client_that_sends_all_before_it_reads_still_gets_its_401(sidecar, framing):
    with Wire(sidecar) as wire:
        wire.send(head("/v1/orgs", framing) + b"1ffff8\r\n".ljust(2 * MIB, b"x"))
        assert wire.response().status == 401


def test_a_caller_who_is_let_in_is_told_to_continue_and_keeps_the_connection(sidecar):
    with Wire(sidecar) as wire:
        length = f"Content-Length: {len(BODY)}"
        wire.send(head("/v1/orgs", bearer(sidecar.operator.token), EXPECT, length))
        assert wire.socket.recv(100) == b"HTTP/1.1 100 Continue\r\n\r\n"
        wire.send(BODY + HEALTH)
        assert [wire.response().status, wire.response().status] == [201, 200]


def test_a_token_that_is_revoked_while_the_body_comes_is_refused(sidecar, owner):
    member, path = add_member(owner, "ada@acme.co")
    with Wire(sidecar) as wire:
        wire.send(head(CHECKS, bearer(member.token), EXPECT, "Content-Length: 2"))
        assert b" 100 " in wire.socket.recv(100)
        owner.delete(f"{path}/token").expect(200)
        wire.send(b"{}")
        assert wire.response().status == 401


@pytest.mark.parametrize("framing, body", [(CHUNKED, b"10001\r\n"), ("Content-Length: 65537", b"")])
def test_a_route_that_needs_no_token_takes_only_a_small_body(sidecar, framing, body):
    with Wire(sidecar) as wire:
        wire.send(head(SESSION, framing) + body)
        refusal = wire.response()
    assert refusal.status == 413 and "65536 bytes" in refusal.error["message"]


@pytest.mark.parametrize(
    "sent",
    [HEALTH, b"GET /console/ HTTP/1.1\r\n\r\n", b"nonsense\r\n\r\n", head("/v1/orgs", CHUNKED)],
)
def test_every_answer_has_the_date(sidecar, sent):
    before = int(time.time())
    with Wire(sidecar) as wire:
        wire.send(sent)
        date = wire.response().headers["Date"]
    assert date.endswith(" GMT")
    assert before - 1 <= parsedate_to_datetime(date).timestamp() <= time.time()


def test_sign_ins_are_limited_for_the_member_alone(sidecar, owner):
    (ada, path), (bob, _) = (add_member(owner, f"{name}@acme.co") for name in ("ada", "bob"))
    link = secret_of(owner.post(f"{path}/console-links").data["url"])
    for _ in range(70):
        try_sign_in(sidecar.port, token=ada.token[:-1] + "!").expect(401)
        sign_in(sidecar.port, token=sidecar.operator.token)

    allowed = 0
    while (response := try_sign_in(sidecar.port, token=ada.token)).status == 201:
        allowed += 1
        assert allowed < 200
    assert allowed >= 60 and (response.status, response.reason) == (429, "sign_in_rate")
    assert 1 <= int(response.headers["Retry-After"]) <= 6
    # A turn may come free in between, and the link then goes.
    refused = try_sign_in(sidecar.port, link=link).status == 429
    assert len(owner.get(f"{path}/console-links").data["console_links"]) == int(refused)
    sign_in(sidecar.port, token=bob.token)
    ada.post(CHECKS, redirect_url="https://acme.co/").expect(200)


def test_redirect_checks_are_limited_for_the_member_alone(sidecar, owner):
    (ada, _), (bob, _) = (add_member(owner, f"{name}@acme.co") for name in ("ada", "bob"))
    body = b'{"redirect_url": "https://acme.co/"}'

    def check_until_refused(caller, most):
        lines = [f"{name}: {value}" for name, value in caller.headers.items()]
        with Wire(sidecar) as wire:
            for allowed in range(most):
                wire.send(head(CHECKS, *lines, f"Content-Length: {len(body)}") + body)
                if (response := wire.response()).status != 200:
                    return allowed, response
        return most, None

    allowed, refusal = check_until_refused(ada, 3000)
    assert allowed >= 300 and (refusal.status, refusal.reason) == (429, "redirect_check_rate")
    assert refusal.headers["Retry-After"] == "1"
    assert check_until_refused(bob, 50) == (50, None)
    assert check_until_refused(owner, 2 * allowed) == (2 * allowed, None)
    ada.get(DOMAINS).expect(200)
    sign_in(sidecar.port, token=ada.token)
    described = request(sidecar.port, "/openapi.json").json["paths"][CHECKS]["post"]
    assert "429" in described["responses"]
