"""The file of requests from which load.lua draws."""

import random
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from .customers import Customer
from .shapes import SESSIONS, URL, Shape


class Call(NamedTuple):
    organization: str
    key: str
    url: str


@dataclass(frozen=True)
class Traffic:
    """A template with two `%s`, and then each request's two values. All end with a NUL."""

    file: Path

    @classmethod
    def write(cls, file: Path, shape: Shape, calls: Iterable[Call]) -> "Traffic":
        texts = [template_of(shape), *(text for call in calls for text in values_of(shape, call))]
        file.write_bytes("".join(f"{text}\0" for text in texts).encode())
        return cls(file)

    def requests(self) -> list[bytes]:
        template, *values = self.file.read_bytes().split(b"\0")
        return [template % pair for pair in zip(values[::2], values[1::2])]


def template_of(shape: Shape) -> str:
    """A GET, since the cheapest content handler, empty_gif, takes no POST."""
    query, body = (text.replace("%", "%%").replace(URL, "%s") for text in (shape.query, shape.body))
    content_type = f"Content-Type: {shape.content_type}\r\n" if body else ""
    return f"GET {SESSIONS}{query} HTTP/1.1\r\nHost: edge\r\n{content_type}%s\r\n\r\n{body}"


def values_of(shape: Shape, call: Call) -> tuple[str, str]:
    caller, url = ": ".join(shape.caller(call.organization, call.key)), shape.encode(call.url)
    if shape.query:
        return url, caller
    return f"{caller}\r\nContent-Length: {len(shape.body.replace(URL, url).encode())}", url


def calls_of(shape: Shape, customers: Sequence[Customer]) -> list[Call]:
    """Skewed traffic follows Zipf's law: the nth customer has 1/n of the first one's requests."""
    callers = owners = list(customers)
    if shape.skewed:
        weights = [1 / rank for rank in range(1, len(customers) + 1)]
        callers = owners = random.Random(1).choices(customers, weights, k=len(customers))
    if shape.refused:
        owners = owners[1:] + owners[:1]
    return [Call(one.organization, one.key, shape.pick(of)) for one, of in zip(callers, owners)]
