"""The commands of docs/capabilities.md, run as they are printed."""

import os
import re
import socket
import subprocess
from pathlib import Path

import pytest

from images import PNG
from stack import wait_until

pytestmark = pytest.mark.both_databases

PAGE = Path(__file__).parents[2] / "docs" / "capabilities.md"
COMMANDS = re.compile(r"^```sh\n(.*?)^```$", re.MULTILINE | re.DOTALL)
SCRIPT_SECONDS = 300

# What a reader does by hand, the shell asks of the test, one line each way.
PRELUDE = """
ask() { echo "$*" >&"$TEST_SOCKET"; read -r answer <&"$TEST_SOCKET"; echo "$answer"; }
publish_txt() { ask publish_txt "$1" "$2"; }
mailed_code() { ask mailed_code; }
"""


class Reader:
    """Has all that the head of the page expects."""

    def __init__(self, stack, folder):
        self.dns, self.mail, self.folder = stack.dns, stack.mail_server(), folder
        self.codes_read = 0
        flags = {"allow_subdomain_claims": True, "allow_email_codes": True}
        sidecar = stack.sidecar(self.mail.settings | flags)
        acme = sidecar.operator.create_organization("org_acme")
        owner = acme.post("/v1/orgs/org_acme/members", email="owner@acme.co", role="owner")
        self.environment = {
            "PATH": os.environ["PATH"],
            "API": sidecar.url,
            "OPERATOR": acme.token,
            "TOKEN": owner.expect(201).data["token"],
            "DOMAIN_ID": acme.prove("acme.co", self.dns),
        }
        (folder / "logo.png").write_bytes(PNG)

    def publish_txt(self, name, value):
        self.dns.publish(name, value)
        return ""

    def mailed_code(self):
        def unread():
            text = "".join(mail.message.get_content() for mail in self.mail.received)
            return re.findall(r"^\s*(\d{6})\s*$", text, re.MULTILINE)[self.codes_read:]

        codes = wait_until(unread, "an email with a code")
        self.codes_read += len(codes)
        return codes[-1]

    def follow(self, page):
        """Returns the shell's status. Its trace goes to the test's own output."""
        ours, theirs = socket.socketpair()
        ours.settimeout(SCRIPT_SECONDS)
        script = PRELUDE + "".join(COMMANDS.findall(page))
        with theirs:
            shell = subprocess.Popen(
                ["bash", "-euxo", "pipefail", "-O", "inherit_errexit", "-c", script],
                cwd=self.folder,
                env=self.environment | {"TEST_SOCKET": str(theirs.fileno())},
                stdin=subprocess.DEVNULL,
                pass_fds=[theirs.fileno()],
            )
        try:
            with ours, ours.makefile() as questions:
                for name, *arguments in map(str.split, questions):
                    ours.sendall(f"{getattr(self, name)(*arguments)}\n".encode())
            return shell.wait(SCRIPT_SECONDS)
        finally:
            shell.kill()


@pytest.fixture
def reader(stack, tmp_path):
    return Reader(stack, tmp_path)


def test_every_command_on_the_page_succeeds(reader):
    assert reader.follow(PAGE.read_text()) == 0


def test_a_refused_request_fails_the_page_even_in_a_pipe(reader):
    assert reader.follow('```sh\ncurl -fsS "$API/v1/orgs" | jq .\ntrue\n```\n') != 0


def test_every_capability_has_commands():
    sections = PAGE.read_text().split("\n## ")[1:]
    assert sections
    for section in sections:
        assert "curl -fsS" in "".join(COMMANDS.findall(section)), section.splitlines()[0]
