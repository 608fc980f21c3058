"""An SMTP server that keeps what it is sent, and passes nothing on."""

import asyncio
import email.policy
import re
import ssl
from dataclasses import dataclass
from email.message import EmailMessage
from pathlib import Path
from typing import Any, Literal

from aiosmtpd.controller import Controller
from aiosmtpd.smtp import SMTP, AuthResult, Envelope, LoginPassword, Session

from .certificates import make_certificate
from .ports import LOOPBACK
from .waiting import DEADLINE_SECONDS, wait_until

USERNAME = "guard"
PASSWORD = "pässword: with spaces"
STALL_POLL_SECONDS = 0.02


@dataclass(frozen=True)
class Mail:
    sender: str
    recipients: list[str]
    message: EmailMessage
    encrypted: bool


class MailServer:
    """With `login` it takes mail only after AUTH, which it offers even without TLS."""

    def __init__(
        self,
        port: int,
        folder: Path,
        tls: Literal["starttls", "implicit"] | None = None,
        login: bool = False,
    ) -> None:
        self.port = port
        self.received: list[Mail] = []
        #: Replies in place of 250, by "MAIL", "RCPT", "DATA" or a recipient's address.
        self.refusals: dict[str, str] = {}
        self.refusals_given = 0
        #: While it holds "DATA" or "QUIT", that reply is held back. The mail is kept meanwhile.
        self.stalls: set[str] = set()
        self.login_attempts = 0
        scheme = "smtps" if tls == "implicit" else "smtp"
        #: What a sidecar needs to send through this server.
        self.settings: dict[str, Any] = {"email.smtp": f"{scheme}://{LOOPBACK}:{port}"}
        self._options: dict[str, Any] = {"auth_required": login, "auth_require_tls": False}
        self._controller: Controller | None = None
        if tls:
            option = "ssl_context" if tls == "implicit" else "tls_context"
            self._options[option] = self._make_tls_context(folder)
        if login:
            password_file = folder / f"mail-{port}.password"
            password_file.write_text(f"{PASSWORD}\n", encoding="utf-8")
            self.settings |= {"email.username": USERNAME, "email.password_file": password_file}

    def start(self) -> None:
        self._controller = Controller(
            self,
            hostname=LOOPBACK,
            port=self.port,
            server_hostname="localhost",
            ready_timeout=DEADLINE_SECONDS,
            authenticator=self._authenticate,
            **self._options,
        )
        self._controller.start()

    def stop(self) -> None:
        if self._controller:
            self._controller.stop()
            self._controller = None

    def await_mail(self, recipient: str, subject: str = "") -> Mail:
        """The first one for `recipient` whose subject contains `subject`."""
        return wait_until(
            lambda: [
                mail
                for mail in self.received
                if recipient in mail.recipients and subject in mail.message["Subject"]
            ],
            f"an email to {recipient}",
        )[0]

    def await_code(self, recipient: str, number: int = 1) -> str:
        """The `number`th verification code that is mailed to `recipient`."""

        def codes() -> list[str]:
            bodies = [m.message.get_content() for m in self.received if recipient in m.recipients]
            return re.findall(r"^(\d{6})\r?$", "".join(bodies), re.MULTILINE)[number - 1:]

        return wait_until(codes, f"a code for {recipient}")[0]

    async def handle_MAIL(
        self, server: SMTP, session: Session, envelope: Envelope, address: str, options: list[str]
    ) -> str:
        if refusal := self._refusal("MAIL"):
            return refusal
        envelope.mail_from = address
        return "250 OK"

    async def handle_RCPT(
        self, server: SMTP, session: Session, envelope: Envelope, address: str, options: list[str]
    ) -> str:
        if refusal := self._refusal(address) or self._refusal("RCPT"):
            return refusal
        envelope.rcpt_tos.append(address)
        return "250 OK"

    async def handle_DATA(self, server: SMTP, session: Session, envelope: Envelope) -> str:
        if refusal := self._refusal("DATA"):
            return refusal
        message = email.message_from_bytes(envelope.content, policy=email.policy.default)
        encrypted = server.transport.get_extra_info("ssl_object") is not None
        self.received.append(Mail(envelope.mail_from, envelope.rcpt_tos, message, encrypted))
        await self._stall("DATA")
        return "250 OK"

    async def handle_QUIT(self, server: SMTP, session: Session, envelope: Envelope) -> str:
        await self._stall("QUIT")
        return "221 Bye"

    def _refusal(self, key: str) -> str | None:
        refusal = self.refusals.get(key)
        self.refusals_given += refusal is not None
        return refusal

    async def _stall(self, command: str) -> None:
        while command in self.stalls:
            await asyncio.sleep(STALL_POLL_SECONDS)

    def _authenticate(
        self, server: SMTP, session: Session, envelope: Envelope, method: str, given: LoginPassword
    ) -> AuthResult:
        self.login_attempts += 1
        return AuthResult(success=given == (USERNAME.encode(), PASSWORD.encode()), handled=False)

    def _make_tls_context(self, folder: Path) -> ssl.SSLContext:
        certificate, key = folder / f"mail-{self.port}.pem", folder / f"mail-{self.port}.key"
        make_certificate(certificate, key)
        self.settings["email.ca_file"] = certificate
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        context.load_cert_chain(certificate, key)
        return context
