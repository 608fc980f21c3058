"""One HTTP request to a loopback port, sent as written."""

import json as json_format
from collections.abc import Callable, Iterable, Mapping
from contextlib import closing
from dataclasses import dataclass
from http.client import HTTPConnection, HTTPMessage, HTTPResponse
from typing import Any

from .ports import LOOPBACK
from .waiting import DEADLINE_SECONDS

Headers = Mapping[str, str] | Iterable[tuple[str, str]]


@dataclass(frozen=True)
class Response:
    status: int
    headers: HTTPMessage
    body: bytes

    @classmethod
    def read(cls, source: HTTPResponse) -> "Response":
        return cls(source.status, source.headers, source.read())

    def __repr__(self) -> str:
        return f"<{self.status} {self.body[:500]!r}>"

    @property
    def json(self) -> Any:
        return json_format.loads(self.body)

    @property
    def data(self) -> Any:
        return self.json["data"]

    @property
    def error(self) -> Any:
        return self.json["error"]

    @property
    def code(self) -> str | None:
        return (self.error or {}).get("code")

    @property
    def reason(self) -> str | None:
        return ((self.error or {}).get("details") or {}).get("reason")

    def expect(self, status: int) -> "Response":
        if self.status != status:
            raise AssertionError(f"expected {status}, got {self!r}")
        return self


# Each hears of every exchange: its port, method, target and response.
observers: list[Callable[[int, str, str, Response], None]] = []


def request(
    port: int,
    target: str,
    *,
    method: str | None = None,
    json: Any = None,
    body: bytes | str | None = None,
    headers: Headers = (),
) -> Response:
    """A GET, or a POST when there is a body. Headers given as pairs may repeat."""
    pairs = list(headers.items() if isinstance(headers, Mapping) else headers)
    if json is not None:
        body = json_format.dumps(json)
        pairs.append(("Content-Type", "application/json"))
    if isinstance(body, str):
        body = body.encode()
    if body is not None:
        pairs.append(("Content-Length", str(len(body))))
    method = method or ("GET" if body is None else "POST")
    with closing(HTTPConnection(LOOPBACK, port, timeout=DEADLINE_SECONDS)) as connection:
        connection.putrequest(method, target)
        for name, value in pairs:
            connection.putheader(name, value)
        connection.endheaders(body)
        response = Response.read(connection.getresponse())
    for observer in observers:
        observer(port, method, target, response)
    return response
