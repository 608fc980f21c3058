"""The benchmarks' customers: each has an organization, a domain and three short patterns."""

import hashlib
import sqlite3
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path

from stack import Stack
from stack.sidecar import Sidecar

# load.lua and micro/fleet.cpp spell them the same way.
DOMAIN = "customer-%07d.com"
ORGANIZATION = "org_%012d"
KEY = "key_%040d"


def patterns_of(customer: int) -> Iterator[tuple[str, str]]:
    """Each pattern's host and path."""
    for subdomain, path in (("app", "/cb"), ("www", "/auth/callback"), ("*.preview", "/cb")):
        yield f"{subdomain}.{DOMAIN % customer}", path


def url_of(customer: int) -> str:
    return f"https://www.{DOMAIN % customer}/auth/callback?state=8f3a1c9"


def write_import_file(path: Path, customers: int, token: str = "") -> Path:
    with path.open("w") as file:
        file.write("organization_id,domain,pattern,token\n")
        for customer in range(customers):
            for host, prefix in patterns_of(customer):
                owner = f"{ORGANIZATION % customer},{DOMAIN % customer}"
                file.write(f"{owner},https://{host}{prefix},{token}\n")
    return path


def add_keys(sidecar: Sidecar, customers: int) -> None:
    """Straight into the database: the API would wait for the disk once a key."""
    rows = (
        (f"key_{n}", ORGANIZATION % n, hashlib.sha256((KEY % n).encode()).hexdigest())
        for n in range(customers)
    )
    with closing(sqlite3.connect(sidecar.folder / "guard.db")) as database, database:
        database.executemany(
            "INSERT INTO api_keys (id, organization_id, digest, created_at) VALUES (?, ?, ?, 0)",
            rows,
        )


def start_sidecar(stack: Stack, customers: int, *, keys: bool = False) -> Sidecar:
    sidecar = stack.sidecar(start=False)
    sidecar.run("import", write_import_file(stack.folder / "fleet.csv", customers), check=True)
    if keys:
        add_keys(sidecar, customers)
        # So that the sidecar publishes a whole snapshot, with the keys.
        stack.redis.client().flushall()
    sidecar.start()
    return sidecar
