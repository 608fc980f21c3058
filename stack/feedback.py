"""Writes reports to a sidecar as an edge does, for tests that must choose what is reported."""

import json
import secrets
from collections.abc import Iterable
from typing import Any
from urllib.parse import urlsplit

import redis

from .database import query
from .sidecar import Sidecar
from .waiting import wait_until

Line = dict[str, Any]


def feedback_key(sidecar: Sidecar) -> str:
    installation = json.loads(sidecar.run("status", "--json").stdout)["installation"]
    return f"redirect-guard:feedback:{installation}"


def traffic(organization: str, allowed: int = 0, refused: int = 0, not_judged: int = 0) -> Line:
    counts = {"allowed": allowed, "refused": refused, "not_judged": not_judged}
    return {"organization": organization, **counts}


def refusal(organization: str, url: str, reason: str = "domain_not_verified", **more: Any) -> Line:
    parts = urlsplit(url)
    return {
        "organization": organization,
        "host": parts.hostname or "",
        "origin": f"{parts.scheme}:" + (f"//{parts.netloc}" if parts.netloc else ""),
        "path": parts.path,
        "field": "redirect_url",
        "reason": reason,
        "enforced": False,
        "count": 1,
        **more,
    }


class ScriptedEdge:
    """edge = ScriptedEdge(stack.redis.client(), sidecar)
    edge.report([traffic("org_acme", 10, 1)], [refusal("org_acme", "https://acme.co/cb")])
    """

    def __init__(
        self, client: redis.Redis, sidecar: Sidecar, id: str = "edge-1", key: str | None = None
    ) -> None:
        self.client = client
        self.sidecar = sidecar
        self.id = id
        self.key = key or feedback_key(sidecar)
        self.version = 0
        self.restart()

    def restart(self) -> None:
        self.run = secrets.token_hex(8)
        self.sequence = 0

    def next_report(
        self, traffic: Iterable[Line] = (), refusals: Iterable[Line] = (), **fields: Any
    ) -> str:
        self.sequence += 1
        edge = {"edge": self.id, "name": f"{self.id}.internal", "release": "0.1.0"}
        place = {"run": self.run, "sequence": self.sequence, "version": self.version}
        contents = {"traffic": list(traffic), "refusals": list(refusals)}
        flags = {"lost": False, "last": False}
        report = {"format": 1, **edge, **place, **flags, **contents, **fields}
        return json.dumps(report, separators=(",", ":"))

    def add(self, report: str | bytes, at: int | None = None) -> None:
        """`at` is in milliseconds, and must not be before any earlier entry of the stream."""
        self.client.xadd(self.key, {"report": report}, id="*" if at is None else f"{at}-*")

    def send(self, *lines: Iterable[Line], at: int | None = None, **fields: Any) -> None:
        """Takes the arguments of `next_report`."""
        self.add(self.next_report(*lines, **fields), at)

    def report(self, *lines: Iterable[Line], **fields: Any) -> None:
        """Sends, and waits until a sidecar has saved the report."""
        self.send(*lines, **fields)
        self.await_saved()

    def await_saved(self) -> None:
        sql = "SELECT id FROM edges WHERE id = ? AND run = ? AND sequence >= ?"
        wait_until(
            lambda: query(self.sidecar.database, sql, self.id, self.run, self.sequence),
            f"report {self.sequence} of {self.id}",
        )
