"""Customers by the million: each has an organization, a domain and three short patterns."""

from collections.abc import Iterator
from pathlib import Path

from stack import Stack
from stack.sidecar import Sidecar

# micro/fleet.cpp spells them the same way.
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


def start_sidecar(stack: Stack, customers: int) -> Sidecar:
    sidecar = stack.sidecar(start=False)
    sidecar.run("import", write_import_file(stack.folder / "fleet.csv", customers), check=True)
    sidecar.start()
    return sidecar
