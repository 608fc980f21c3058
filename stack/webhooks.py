"""A receiver that checks webhooks as a Standard Webhooks library would."""

import base64
import hmac
import json
import time
from contextlib import ExitStack
from dataclasses import dataclass
from typing import Any

from .admin import Admin
from .ports import LOOPBACK
from .threaded import HttpHandler, TcpServer, serving
from .waiting import wait_until

WEBHOOKS = "/v1/webhooks"
TOLERANCE_SECONDS = 300


@dataclass(frozen=True)
class Webhook:
    id: str
    payload: dict[str, Any]
    verified: bool
    status: int
    time: float


class WebhookReceiver:
    """Answers a webhook that verifies with `status`, `headers` and `body`, and others with 401."""

    def __init__(self, port: int) -> None:
        self.port = port
        self.url = f"http://{LOOPBACK}:{port}/hooks"
        self.secret = ""
        self.status = 200
        self.headers: dict[str, str] = {}
        self.body = b""
        self.attempts: list[Webhook] = []
        self._running = ExitStack()

    def start(self) -> None:
        self._running.enter_context(serving(TcpServer((LOOPBACK, self.port), _Handler), self))

    def stop(self) -> None:
        """Takes no new connection. One that is open stays open."""
        self._running.close()

    def subscribe(self, operator: Admin) -> str:
        """Returns the endpoint's id."""
        endpoint = operator.post(WEBHOOKS, url=self.url).expect(201).data
        self.secret = endpoint["secret"]
        return endpoint["id"]

    def await_payloads(self, count: int) -> list[dict[str, Any]]:
        """Those accepted so far, once there are `count`, in the order of their events."""

        def accepted() -> list[dict[str, Any]]:
            return list({a.id: a.payload for a in self.attempts if a.status < 300}.values())

        wait_until(lambda: len(accepted()) >= count, f"{count} webhooks")
        return sorted(accepted(), key=lambda payload: payload["event_id"])

    def verifies(self, id: str, timestamp: str, body: bytes, signatures: str) -> bool:
        key = base64.b64decode(self.secret.removeprefix("whsec_"), validate=True)
        code = hmac.digest(key, f"{id}.{timestamp}.".encode() + body, "sha256")
        fresh = abs(time.time() - int(timestamp)) < TOLERANCE_SECONDS
        return fresh and f"v1,{base64.b64encode(code).decode()}" in signatures.split()


class _Handler(HttpHandler):
    def do_POST(self) -> None:
        receiver, body, id = self.server.owner, self.read_body(), self.headers["webhook-id"]
        timestamp, signatures = self.headers["webhook-timestamp"], self.headers["webhook-signature"]
        verified = receiver.verifies(id, timestamp, body, signatures)
        status = receiver.status if verified else 401
        headers = {"Content-Length": len(receiver.body), **receiver.headers}
        receiver.attempts.append(Webhook(id, json.loads(body), verified, status, time.time()))
        self.send_response(status)
        for name, value in headers.items():
            self.send_header(name, str(value))
        self.end_headers()
        self.wfile.write(receiver.body)
