"""A stand-in for the session service behind NGINX."""

import json
from collections import deque
from contextlib import AbstractContextManager
from dataclasses import dataclass
from email.message import Message

from .ports import LOOPBACK
from .threaded import HttpHandler, TcpServer, serving

REMEMBERED_REQUESTS = 1000
ECHOED_BYTES = 4096


@dataclass(frozen=True)
class Received:
    method: str
    target: str
    headers: Message
    body: bytes


class Backend:
    """Answers 200 with an echo of any request, and keeps the exact bytes in `received`."""

    def __init__(self, port: int) -> None:
        self.port = port
        self.address = f"{LOOPBACK}:{port}"
        self.received: deque[Received] = deque(maxlen=REMEMBERED_REQUESTS)

    def serve(self) -> AbstractContextManager[None]:
        return serving(TcpServer((LOOPBACK, self.port), _Handler), self)


class _Handler(HttpHandler):
    def echo(self) -> None:
        body = self.read_body()
        self.server.owner.received.append(Received(self.command, self.path, self.headers, body))
        text = body[:ECHOED_BYTES].decode(errors="replace")
        data = {"method": self.command, "target": self.path, "body": text}
        self.reply("application/json", json.dumps({"data": data, "error": None}).encode() + b"\n")

    do_GET = do_HEAD = do_POST = do_PUT = do_PATCH = do_DELETE = do_OPTIONS = echo
