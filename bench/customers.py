"""Customers that differ as real ones do: in the length of names and paths, and in regexes."""

import csv
import hashlib
import random
import string
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from . import fleet

SUFFIXES = {"com": 50, "io": 10, "net": 6, "org": 6, "de": 8, "co.uk": 8, "com.au": 4, "dev": 8}
SUBDOMAINS = ("www", "app", "id", "login", "dashboard", "accounts.eu")
PATHS = (
    "/cb",
    "/callback",
    "/auth/callback",
    "/oauth2/callback",
    "/signin-oidc",
    "/login/oauth2/code/platform",
    "/api/auth/callback/platform-production",
)
STATE = "?state=8f3a1c9"
COLUMNS = ("organization_id", "scope", "domain", "pattern", "subdomain_regex", "key_sha256")


@dataclass(frozen=True)
class Pattern:
    host: str
    path: str
    subdomain_regex: str = ""

    def url(self, label: str = "") -> str:
        """`label` takes the place of a `*`."""
        return f"https://{self.host.replace('*', label)}{self.path}{STATE}"


@dataclass(frozen=True)
class Customer:
    number: int
    domain: str
    plain: Pattern
    preview: Pattern
    branch: Pattern
    grant: Pattern

    @property
    def organization(self) -> str:
        return fleet.ORGANIZATION % self.number

    @property
    def key(self) -> str:
        return fleet.KEY % self.number

    @property
    def patterns(self) -> tuple[Pattern, ...]:
        return self.plain, self.preview, self.branch


def make_customer(number: int, name: str, chance: random.Random) -> Customer:
    [suffix] = chance.choices(list(SUFFIXES), list(SUFFIXES.values()))
    domain = f"{name}.{suffix}"
    return Customer(
        number,
        domain,
        plain=Pattern(f"{chance.choice(SUBDOMAINS)}.{domain}", chance.choice(PATHS)),
        preview=Pattern(f"*.preview.{domain}", chance.choice(PATHS), rf"pr-\d+-t{number}"),
        branch=Pattern(f"*.branch.{domain}", chance.choice(PATHS), rf"(?:[a-z]+-)+t{number}"),
        grant=Pattern(f"{name}.vercel.app", chance.choice(PATHS)),
    )


def make_customers(count: int) -> list[Customer]:
    """The same ones each time. A name has 5 to 28 letters, and most have about 10."""
    chance = random.Random(1)
    names: dict[str, None] = {}
    while len(names) < count:
        length = round(chance.triangular(5, 28, 8))
        names["".join(chance.choices(string.ascii_lowercase, k=length))] = None
    return [make_customer(number, name, chance) for number, name in enumerate(names)]


def rows_of(customer: Customer) -> Iterator[tuple[str, ...]]:
    owner, digest = customer.organization, hashlib.sha256(customer.key.encode()).hexdigest()
    for pattern in customer.patterns:
        text = f"https://{pattern.host}{pattern.path}"
        key = digest if pattern is customer.plain else ""
        yield owner, "domain", customer.domain, text, pattern.subdomain_regex, key
    yield owner, "grant", "", f"https://{customer.grant.host}{customer.grant.path}", "", ""


def write_import_file(path: Path, customers: Sequence[Customer]) -> Path:
    with path.open("w", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(COLUMNS)
        for customer in customers:
            writer.writerows(rows_of(customer))
    return path
