"""Email, as an SMTP server sees it."""

import signal
import socket
import time

import pytest

from stack import wait_until
from stack.database import query
from stack.mail import PASSWORD
from stack.ports import LOOPBACK

OWNER = "owner@acme.co"
pytestmark = [
    pytest.mark.both_databases,
    pytest.mark.filterwarnings("ignore:Requiring AUTH", "ignore:Session.login_data"),
]


def make_acme(stack, sidecar, members=((OWNER, "owner"),), name="Acme"):
    acme = sidecar.operator.create_organization("org_acme", name)
    for address, role in members:
        acme.post("/v1/orgs/org_acme/members", email=address, role=role).expect(201)
    acme.prove("acme.co", stack.dns)


def take_over(stack, sidecar):
    rival = sidecar.operator.create_organization("org_rival", "Rival")
    challenge = rival.start_challenge("acme.co").expect(201).data
    stack.dns.publish(challenge["record_name"], challenge["record_value"])
    rival.verify(challenge["challenge_id"], acknowledge_takeover=True).expect(200)


def cause_an_email(stack, settings, **acme):
    sidecar = stack.sidecar(settings)
    make_acme(stack, sidecar, **acme)
    take_over(stack, sidecar)
    return sidecar


def await_failure(sidecar):
    wait_until(lambda: "a delivery failed" in sidecar.log)


def due_times(sidecar):
    """Of the messages in the outbox, in seconds."""
    rows = query(sidecar.settings["database"], "SELECT due_at FROM outbox")
    return [due_at / 1000 for (due_at,) in rows]


def test_each_owner_and_no_one_else_gets_a_well_formed_email(stack):
    server = stack.mail_server()
    members = [("admin@acme.co", "admin"), (OWNER, "owner"), ("second@acme.co", "owner")]
    settings = {**server.settings, "email.from": "Sécurité, Inc. <domains@example.com>"}
    cause_an_email(stack, settings, members=members, name="Müller & Söhne 株式会社")

    server.await_mail("second@acme.co")
    assert [mail.recipients for mail in server.received] == [[OWNER], ["second@acme.co"]]
    mail = server.received[0]
    assert mail.sender == "domains@example.com"
    assert mail.message["From"].addresses[0].display_name == "Sécurité, Inc."
    assert mail.message["To"] == OWNER
    assert mail.message["Subject"] == "acme.co was taken over by another organization"
    assert mail.message["Date"].datetime.tzinfo is not None
    assert mail.message["Message-ID"].endswith("@example.com>")
    assert "an owner of Müller & Söhne 株式会社." in mail.message.get_content()
    assert "http" not in mail.message.get_content(), "without console.url, no link would work"
    assert not mail.message.defects


@pytest.mark.parametrize("restart", [False, True])
def test_a_server_that_was_down_gets_what_it_missed(stack, restart):
    server = stack.mail_server(start=False)
    sidecar = cause_an_email(stack, server.settings)
    await_failure(sidecar)
    if restart:
        sidecar.stop()
        sidecar.start()
    server.start()
    assert "acme.co" in server.await_mail(OWNER).message["Subject"]


def test_an_address_need_not_be_ascii(stack):
    server = stack.mail_server()
    cause_an_email(stack, server.settings, members=[("zoë@acme.co", "owner")])
    assert "taken over" in server.await_mail("zoë@acme.co").message["Subject"]


def test_a_mailbox_that_is_full_holds_up_no_other_and_is_tried_again(stack):
    server = stack.mail_server()
    server.refusals["full@acme.co"] = "452 4.2.2 Mailbox full"
    cause_an_email(stack, server.settings, members=[("full@acme.co", "owner"), (OWNER, "owner")])
    server.await_mail(OWNER)
    server.refusals.clear()
    server.await_mail("full@acme.co")
    assert len(server.received) == 2


def test_addresses_that_the_server_cannot_read_hold_up_no_other(stack):
    server = stack.mail_server()
    # Were each taken for an outage, the pauses between them would add up to minutes.
    unread = [f"owner{number}@acme.co" for number in range(12)]
    server.refusals = dict.fromkeys(unread, "504 5.5.2 Need fully-qualified address")
    cause_an_email(stack, server.settings, members=[(each, "owner") for each in [*unread, OWNER]])
    server.await_mail(OWNER)
    wait_until(lambda: server.refusals_given >= len(unread), "each to be tried")


@pytest.mark.parametrize(
    "command, reply", [("RCPT", "550 5.1.1 No such mailbox"), ("DATA", "554 5.7.1 Looks like spam")]
)
def test_a_5xx_for_the_recipient_or_the_message_is_final(stack, command, reply):
    server = stack.mail_server()
    server.refusals[command] = reply
    sidecar = cause_an_email(stack, server.settings)
    wait_until(lambda: due_times(sidecar) == [])
    assert (server.refusals_given, server.received) == (1, [])
    assert "will not be tried again" in sidecar.log and reply in sidecar.log
    assert 'kind="email",outcome="refused"} 1' in sidecar.operator.get("/metrics").body.decode()


@pytest.mark.parametrize(
    "command, reply",
    [
        ("MAIL", "550 We do not know you"),
        ("RCPT", "554 5.7.1 Relay access denied"),
        ("DATA", "451 4.3.0 Try again later"),
        ("DATA", "550-The From domain is not verified\r\n550 See your account's settings"),
    ],
)
def test_a_4xx_or_a_fault_of_the_set_up_loses_no_mail(stack, command, reply):
    server = stack.mail_server()
    server.refusals[command] = reply
    sidecar = cause_an_email(stack, server.settings)
    await_failure(sidecar)
    assert reply.replace("\r\n", " ") in sidecar.log
    server.refusals.clear()
    wait_until(lambda: due_times(sidecar) == [])
    assert len(server.received) == 1


def test_a_slow_verdict_is_awaited_and_no_other_sidecar_sends_the_mail(stack):
    server = stack.mail_server()
    server.stalls.add("DATA")
    sidecar = cause_an_email(stack, server.settings)
    stack.sidecar({key: sidecar.settings[key] for key in ("database", "state_dir", "email.smtp")})
    server.await_mail(OWNER)
    (lease_end,) = due_times(sidecar)
    # Longer than a webhook may take.
    wait_until(lambda: due_times(sidecar)[0] > lease_end + 15, "the lease to be renewed")
    server.stalls.clear()
    wait_until(lambda: due_times(sidecar) == [])
    assert len(server.received) == 1 and "a delivery failed" not in sidecar.log


def test_a_stop_waits_a_little_for_the_verdict_on_a_mail_that_the_server_has(stack):
    server = stack.mail_server()
    server.stalls.add("DATA")
    sidecar = cause_an_email(stack, server.settings)
    server.await_mail(OWNER)
    sidecar.signal(signal.SIGTERM)
    # Just past libcurl's next look at the stop. A slow sidecar only begins its wait later.
    time.sleep(1.1)
    server.stalls.clear()
    assert sidecar.wait() == 0
    assert due_times(sidecar) == []


def test_a_verdict_that_never_comes_neither_holds_up_a_stop_nor_loses_the_mail(stack):
    server = stack.mail_server()
    server.stalls.add("DATA")
    sidecar = cause_an_email(stack, server.settings)
    server.await_mail(OWNER)
    sidecar.stop()
    assert len(due_times(sidecar)) == 1


def test_an_accepted_mail_is_done_even_if_quit_is_not_answered(stack):
    server = stack.mail_server()
    server.stalls.add("QUIT")
    sidecar = cause_an_email(stack, server.settings)
    wait_until(lambda: due_times(sidecar) == [])
    assert len(server.received) == 1


@pytest.mark.parametrize("login", [False, True])
@pytest.mark.parametrize("tls", ["starttls", "implicit"])
def test_mail_travels_over_tls(stack, tls, login):
    server = stack.mail_server(tls=tls, login=login)
    cause_an_email(stack, {**server.settings, "email.starttls": None if login else "always"})
    assert server.await_mail(OWNER).encrypted
    assert server.login_attempts == int(login)


@pytest.mark.parametrize(
    "options, settings",
    [
        ({"login": True}, {}),
        ({}, {"email.starttls": "always"}),
        ({"tls": "starttls", "login": True}, {"email.ca_file": None}),
        ({"tls": "implicit", "login": True}, {"email.ca_file": None}),
    ],
)
def test_nothing_is_sent_when_tls_is_needed_and_is_absent_or_untrusted(stack, options, settings):
    server = stack.mail_server(**options)
    await_failure(cause_an_email(stack, {**server.settings, **settings}))
    assert (server.login_attempts, server.received) == (0, [])


def test_a_corrected_password_is_used_without_a_restart(stack):
    server = stack.mail_server(tls="starttls", login=True)
    password_file = server.settings["email.password_file"]
    password_file.write_text("outdated")
    sidecar = cause_an_email(stack, server.settings)
    await_failure(sidecar)
    password_file.write_text(f"{PASSWORD}\r\n", encoding="utf-8")
    server.await_mail(OWNER)
    assert "outdated" not in sidecar.log


def test_a_server_that_hangs_does_not_hold_up_a_stop(stack):
    server = stack.mail_server(start=False)
    with socket.create_server((LOOPBACK, server.port)) as silent:
        silent.settimeout(60)
        sidecar = cause_an_email(stack, server.settings)
        with silent.accept()[0]:
            sidecar.stop()
    assert "a delivery failed" not in sidecar.log
    server.start()
    sidecar.start()
    server.await_mail(OWNER)


@pytest.mark.parametrize(
    "settings, named",
    [
        ({"email.username": "guard"}, "email.password_file"),
        ({"email.username": "guard", "email.password_file": "absent"}, "email.password_file"),
        ({"email.ca_file": "absent"}, "email.ca_file"),
        ({"email.from": "a@b.co, c@d.co"}, "email.from"),
    ],
)
def test_a_slip_in_the_settings_stops_the_start(stack, settings, named):
    server = stack.mail_server(start=False)
    result = stack.sidecar({**server.settings, **settings}, start=False).run("serve")
    assert result.returncode != 0 and named in result.stderr
